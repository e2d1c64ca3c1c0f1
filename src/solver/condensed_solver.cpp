#include "viscofilm/solver/condensed_solver.hpp"

#include "viscofilm/solver/line_solver.hpp"
#include "viscofilm/solver/surface_solver.hpp"

namespace viscofilm {

std::unique_ptr<CondensedSolver> make_condensed_solver(const Equation& equation) {
  if (const auto* surface = dynamic_cast<const SurfaceEquation*>(&equation)) {
    return std::make_unique<SurfaceSolver>(*surface);
  }
  return make_line_solver(dynamic_cast<const LineEquation&>(equation));
}

}  // namespace viscofilm
