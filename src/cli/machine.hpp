#pragma once

#include <mpi.h>

#include "viscofilm/case/case.hpp"

namespace viscofilm {

/// Bytes that the default solver needs, summed over the ranks.
double memory_needed(const Case& resolved);
/// Bytes of memory on this machine, or what its control group allows if that is less.
double memory_available();

/// Throws InputError if this build's PetscInt cannot number the unknowns.
void require_indices(const Case& resolved);
/// Collective. Throws InputError on every rank if the case overflows PetscInt or a node's memory.
void require_room(MPI_Comm comm, const Case& resolved);

/// The same for `viscofilm steady`, which works on one rank.
void require_room_for_steady(const Case& resolved);

}  // namespace viscofilm
