#pragma once

#include <mpi.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <optional>
#include <utility>

namespace viscofilm {

/// What GMRES may leave of the error, around multigrid. Plain cycles may leave twice as much.
constexpr double multigrid_tolerance = 1e-2;

/// Says when plain multigrid cycles are done.
class CycleWatch {
 public:
  CycleWatch(MPI_Comm comm, double tolerance) : comm_(comm), tolerance_(tolerance) {}

  /// Collective. Takes this rank's sums of the squares of h, and of what the last cycle has changed
  /// in it. Returns true if that is close enough, and false if the cycles converge too slowly.
  std::optional<bool> verdict(double sizes, double changes) {
    std::array sums{++cycles_ == 1 ? sizes : changes, sizes};
    MPI_Allreduce(MPI_IN_PLACE, sums.data(), sums.size(), MPI_DOUBLE, MPI_SUM, comm_);
    const double change = std::sqrt(sums[0]);
    const double before = std::exchange(last_change_, change);
    if (cycles_ == 1) return std::nullopt;
    // The first cycles remove what is easiest, so their contraction flatters.
    const double contraction = change == 0 ? 0 : std::max(change / before, 0.2);
    if (change * contraction <= (1 - contraction) * tolerance_ * std::sqrt(sums[1])) return true;
    if (cycles_ > 2 && !(contraction < 0.6)) return false;
    return std::nullopt;
  }

 private:
  MPI_Comm comm_;
  double tolerance_;
  int cycles_ = 0;
  double last_change_ = 0;
};

}  // namespace viscofilm
