#pragma once

namespace viscofilm {

/// Whether mpiexec, srun or the like has started this process.
bool started_by_launcher();

/// Call before MPI starts, in a process that is alone. Open MPI would start a daemon and search for
/// network hardware, which takes longer than a small run. Whatever the user has set stays.
void shorten_mpi_start();

}  // namespace viscofilm
