#pragma once

#include <algorithm>
#include <cmath>
#include <limits>

#include "model/pack.hpp"
#include "viscofilm/equations/equation.hpp"

namespace viscofilm {

/// Gathers a `ChangeSize`, cell by cell.
template <class Real>
struct Extremes {
  Real relative{}, h_max{};
  Real h_min = simd::broadcast<Real>(std::numeric_limits<double>::infinity());
  Real least = h_min, most = -h_min;
  Real sum{};  // shows a NaN, which the comparisons would drop

  void add(Real change, Real h) {
    least = simd::smaller(change, least);
    most = simd::larger(change, most);
    relative = simd::larger(simd::magnitude(change / h), relative);
    h_min = simd::smaller(h, h_min);
    h_max = simd::larger(h, h_max);
    sum += h;
  }

  void merge_into(ChangeSize& size) const {
    for (int lane = 0; lane < simd::width<Real>; ++lane) {
      size.least = std::min(size.least, simd::lane_of(least, lane));
      size.most = std::max(size.most, simd::lane_of(most, lane));
      size.absolute = std::max({size.absolute, -size.least, size.most});
      size.relative = std::max(size.relative, simd::lane_of(relative, lane));
      size.h_max = std::max(size.h_max, simd::lane_of(h_max, lane));
      const bool finite = std::isfinite(simd::lane_of(sum, lane));
      size.h_min = std::min(size.h_min, finite ? simd::lane_of(h_min, lane) : 0);
    }
  }
};

inline ChangeSize size_of(const simd::Running<Extremes>& extremes) {
  ChangeSize size;
  extremes.wide.merge_into(size);
  extremes.narrow.merge_into(size);
  return size;
}

}  // namespace viscofilm
