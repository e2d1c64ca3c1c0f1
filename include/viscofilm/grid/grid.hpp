#pragma once

#include <petscdmda.h>

#include <array>
#include <string>
#include <vector>

#include "viscofilm/case/case.hpp"
#include "viscofilm/petsc/handles.hpp"

namespace viscofilm {

/// One direction of the grid, and this rank's share of it.
struct Axis {
  PetscInt cells = 1;
  PetscInt first = 0;  // the first cell that this rank owns
  PetscInt owned = 1;
  double spacing = 1;  // on an adaptive mesh, the mean
  bool periodic = false;

  [[nodiscard]] double centre(PetscInt cell) const {
    return (static_cast<double>(cell) + 0.5) * spacing;
  }
  /// Whether the right face of a cell is a wall; cell −1 gives the left end.
  [[nodiscard]] bool wall_after(PetscInt cell) const {
    return !periodic && (cell < 0 || cell >= cells - 1);
  }
};

/// The DMDA of a domain: interleaved fields per cell, x fastest. A cell owns its right face.
class Grid {
 public:
  /// Throws InputError if a rank would own fewer cells than the stencil needs.
  Grid(MPI_Comm comm, const Domain& domain, const std::vector<std::string>& fields,
       int stencil_width = 1);
  /// For the state of an adaptive surface. Its "cells" are blocks, in a row along x, each with
  /// `fields` values, and its DM is no DMDA.
  static Grid of_blocks(MPI_Comm comm, const Domain& domain, int fields, PetscInt owned);

  [[nodiscard]] DM dm() const { return dm_; }
  [[nodiscard]] MPI_Comm comm() const { return PetscObjectComm(petsc::object(dm())); }
  [[nodiscard]] const Domain& domain() const { return domain_; }
  [[nodiscard]] int fields() const { return fields_; }
  [[nodiscard]] const Axis& x() const { return axes_[0]; }
  /// A single cell, except on a surface.
  [[nodiscard]] const Axis& y() const { return axes_[1]; }
  [[nodiscard]] std::ptrdiff_t owned_cells() const {
    return static_cast<std::ptrdiff_t>(x().owned) * y().owned;
  }

  /// A new, zeroed global vector.
  [[nodiscard]] petsc::OwnedVec vector() const;

 private:
  Grid(const Domain& domain, int fields) : domain_(domain), fields_(fields) {}

  Domain domain_;
  int fields_;
  std::array<Axis, 2> axes_;
  petsc::OwnedDM dm_;
};

}  // namespace viscofilm
