#pragma once

#include "cli/arguments.hpp"

namespace viscofilm {

/// `viscofilm steady`. Collective; returns the exit status.
int find_steady_states(const Arguments& arguments);

}  // namespace viscofilm
