#pragma once

#include <map>
#include <memory>

#include "results/layout.hpp"
#include "results/storage.hpp"
#include "solver/steady/branch.hpp"

namespace viscofilm {
namespace hdf5 {
class Id;
}

namespace steady {

/// The modes of one state at a wavenumber across it, in model units.
struct ModesAcross {
  double wavenumber;
  Modes modes;
};

/// The result of `viscofilm steady`: that of a run whose frames are states, with their stability.
///
/// One rank writes it as a draft, which takes the result's name once it is whole. Calls throw
/// StorageError.
class SteadyFile {
 public:
  /// It keeps `modes` rates of each state.
  SteadyFile(Path result, Family& family, int modes);
  SteadyFile(const SteadyFile&) = delete;
  SteadyFile& operator=(const SteadyFile&) = delete;
  ~SteadyFile();

  void add(const Waypoint& point, const Diagnostics& measured);
  /// `last` has been added last.
  void finish(const Waypoint& last, const std::vector<ModesAcross>& across, Provenance provenance,
              const Status& status);

 private:
  /// Adds one frame or row to a dataset, and returns its checksum.
  double append(const Dataset& dataset, std::span<const double> values);
  /// Writes a dataset that is no frame or row, whose values are in model units.
  void write_whole(Dataset dataset, Values values);
  void write_stability(const Waypoint& last, const std::vector<ModesAcross>& across);

  Path result_, draft_;
  Family& family_;
  std::size_t modes_;
  std::unique_ptr<hdf5::Id> file_;
  std::vector<Dataset> datasets_;
  Values whole_checksums_;
  std::map<std::string, Values> branch_;  // the columns of that group, in the file's units
  std::size_t states_ = 0;
};

}  // namespace steady
}  // namespace viscofilm
