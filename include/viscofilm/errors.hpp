#pragma once

#include <stdexcept>

namespace viscofilm {

/// The user's input cannot be run. The message names the cause and, if there is one, the fix.
struct InputError : std::runtime_error {
  using std::runtime_error::runtime_error;
};

/// Time stepping cannot go on. Thrown on every rank; the message names the time and the cause.
struct SolverFailure : std::runtime_error {
  using std::runtime_error::runtime_error;
};

}  // namespace viscofilm
