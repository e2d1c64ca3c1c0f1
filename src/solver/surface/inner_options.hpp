#pragma once

// What the `-condensed_` options ask of a surface's inner solver.

#include <petscksp.h>

#include <algorithm>
#include <vector>

#include "solver/inner_solver.hpp"
#include "solver/surface/level_axes.hpp"

namespace viscofilm {

PC preconditioner_of(KSP ksp);

template <class Handle>
bool is_one_of(Handle handle, std::initializer_list<const char*> types) {
  return std::ranges::any_of(types, [&](const char* type) {
    PetscBool same = PETSC_FALSE;
    petsc::check(PetscObjectTypeCompare(petsc::object(handle), type, &same));
    return same == PETSC_TRUE;
  });
}

/// Throws InputError for methods that cannot solve the system, or could seem to and not have.
void refuse_wrong_choices(KSP ksp, const InnerSolver& inner);
void refuse_wrong_multigrid(PC multigrid, const InnerSolver& inner);

/// Whether its last solve has converged, and the solution bears that out.
bool has_solved(KSP ksp, Vec solution);

/// PETSc's own LU pivots only within blocks, and a cell that stores nothing needs that. Most other
/// packages take no matrix of blocks.
bool uses_petsc_lu(PC pc, const InnerSolver& inner);

/// Whether the options leave the coarsest level's solver to the default.
bool default_coarse_solver(const InnerSolver& inner);

/// The levels that the options ask for, or else down to one that is cheap to factorise.
std::vector<LevelAxes> hierarchy_of(const Grid& grid, double drift, const InnerSolver& inner);

}  // namespace viscofilm
