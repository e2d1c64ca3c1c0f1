#pragma once

#include "viscofilm/grid/grid.hpp"

namespace viscofilm {

/// Calls `visit(cell, x, y)` for each of this rank's cells of a fixed grid. On a line y is zero.
template <class Visit>
void for_each_centre(const Grid& grid, const Visit& visit) {
  std::ptrdiff_t cell = 0;
  for (PetscInt row = 0; row < grid.y().owned; ++row) {
    const double y = grid.domain().dimension() == 2 ? grid.y().centre(grid.y().first + row) : 0;
    for (PetscInt column = 0; column < grid.x().owned; ++column) {
      visit(cell++, grid.x().centre(grid.x().first + column), y);
    }
  }
}

/// The length, the ring's area or the area of one of this rank's cells of a fixed grid.
inline double cell_volume(const Grid& grid, std::ptrdiff_t cell) {
  const Axis& x = grid.x();
  if (grid.domain().geometry != Geometry::axisymmetric) return x.spacing * grid.y().spacing;
  return 2 * std::numbers::pi * x.centre(x.first + static_cast<PetscInt>(cell)) * x.spacing;
}

}  // namespace viscofilm
