#pragma once

// Everything that differs between PETSc releases, from 3.18 on.

#include <petscsys.h>

#include <type_traits>

namespace viscofilm::petsc {

static_assert(std::is_same_v<PetscScalar, double>, "viscofilm needs PETSc with real doubles");

template <class Detail>
Detail error_detail_of(PetscErrorCode (*)(PetscErrorCode, const char**, Detail*));
/// Gained a const.
using ErrorDetail = decltype(error_detail_of(PetscErrorMessage));

}  // namespace viscofilm::petsc
