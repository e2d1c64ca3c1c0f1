#pragma once

#include "cli/arguments.hpp"
#include "cli/printout.hpp"

namespace viscofilm {

/// `viscofilm scan`, through which viscofilm-post reads text files too, so that there is one
/// reader.
Printout scan(const Arguments& arguments);

}  // namespace viscofilm
