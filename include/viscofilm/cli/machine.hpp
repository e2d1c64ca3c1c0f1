#pragma once

#include <mpi.h>

#include <string>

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

/// `name` if there is such a file, or else the shipped file that it names, with or without its
/// folder and extension. Throws InputError if there is neither; `what` is the file's role.
std::string locate(const std::string& name, const std::string& what, const std::string& folder,
                   const std::string& extension);

}  // namespace viscofilm
