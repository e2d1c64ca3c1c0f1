#pragma once

#include <span>
#include <vector>

#include "viscofilm/grid/grid.hpp"

namespace viscofilm {

/// The last few accepted states, the newest first, and a vector for the next. Nothing is copied.
class History {
 public:
  History(const Grid& grid, std::size_t capacity);

  [[nodiscard]] std::span<const Vec> states() const { return {&order_[1], times_.size()}; }
  /// Counted from the newest, which keeps short steps exact at late times.
  [[nodiscard]] std::span<const double> times() const { return times_; }
  [[nodiscard]] std::size_t capacity() const { return order_.size() - 1; }

  [[nodiscard]] Vec trial() const { return order_[0]; }
  /// The trial followed by the newest `count` states.
  [[nodiscard]] std::span<const Vec> trial_and_states(std::size_t count) const {
    return {order_.data(), count + 1};
  }
  /// Makes the trial the newest state, `step` after the one before.
  void accept(double step);
  /// Forgets the newest state.
  void retract();
  /// Declares states at these times, for the caller to fill in.
  void reset(std::span<const double> times) { times_.assign(times.begin(), times.end()); }

  /// The polynomial through the newest `points` states.
  void interpolate(double time, std::size_t points, Vec state) const;

 private:
  std::vector<petsc::OwnedVec> vectors_;
  std::vector<Vec> order_;
  std::vector<double> times_;
};

/// out[j] = vectors[0] + Σ weights[j][k] · (vectors[k] − vectors[0]) for both j, in one pass.
/// As differences, the sums conserve mass however their weights are rounded.
void combine(std::span<const Vec> vectors, const std::array<std::span<const double>, 2>& weights,
             const std::array<Vec, 2>& out);

}  // namespace viscofilm
