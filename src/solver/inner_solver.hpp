#pragma once

#include <string>

namespace viscofilm {

/// Which options choose the solver of the (h, p) blocks.
struct InnerSolver {
  std::string prefix = "condensed_";
  /// If not, its preconditioner is applied once, for an outer Krylov method.
  bool iterates = true;

  [[nodiscard]] std::string option(const char* name) const { return '-' + prefix + name; }
};

}  // namespace viscofilm
