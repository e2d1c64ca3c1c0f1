#pragma once

#include <functional>
#include <memory>
#include <optional>

#include "cli/console.hpp"
#include "results/checkpoint.hpp"
#include "viscofilm/case/load.hpp"

namespace viscofilm {

/// What `run` and `resume` have settled before the solver is built.
struct Job {
  Path result;
  Path shown_result;  // as the user wrote it
  LoadedCase loaded;
  Request request;
  double walltime = 0;
  /// To continue from; empty to start at t = 0.
  std::optional<Checkpoint> checkpoint;
  /// Whether the result says that it is complete already.
  bool was_complete = false;
};

/// Collective. Gives all ranks the case as the first reads it: another host may have an older file
/// in its cache, or see a later last frame in a running result. Throws SharedStorageError.
LoadedCase load_on_first_rank(const std::string& path, const Overrides& overrides);

/// Refuses a result that would be no file, or replace an input, and makes its folder. Throws
/// StorageError.
void check_output_path(const Job& job, const std::string& case_file);
/// Collective. Refuses files that are damaged or differ between hosts, since every rank reads its
/// part of them by itself.
void check_input_files(const Job& job, MPI_Comm comm);

/// Collective. Takes the right to write the job's result, waiting up to `patience` seconds for it.
std::unique_ptr<Claim> claim_result(const Job& job, double patience, Console& console);

/// Collective. Catches signals, and returns what `work` does with a new job on this result. Its
/// StorageError becomes an InputError, since nothing has been written.
int with_job(const Path& result, double walltime, const std::function<int(Job&)>& work);

/// Says that the result is complete, and returns the exit status.
int nothing_to_do(const Job& job, Console& console);

/// Runs a job until it is complete, is stopped or fails, and returns the exit status.
/// An InputError or a StorageError that it throws means that no step has been written.
int carry_out(Job& job, Claim& claim, Console& console);

}  // namespace viscofilm
