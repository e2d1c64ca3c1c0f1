#pragma once

#include <compare>

namespace viscofilm {

/// A time as a base plus an offset. One double cannot resolve a rupture at t = 1e15.
struct Instant {
  double base = 0;
  double offset = 0;

  [[nodiscard]] double rounded() const { return base + offset; }
  /// The same instant, with as much of it in the base as a double holds.
  [[nodiscard]] Instant rebased() const {
    const double sum = rounded();
    const double taken = sum - base;
    return {sum, (base - (sum - taken)) + (offset - taken)};
  }
  [[nodiscard]] Instant plus(double delay) const { return {base, offset + delay}; }

  friend double operator-(const Instant& a, const Instant& b) {
    return (a.base - b.base) + (a.offset - b.offset);
  }
  friend std::partial_ordering operator<=>(const Instant& a, const Instant& b) {
    return a - b <=> 0.0;
  }
};

}  // namespace viscofilm
