#include "case/scan/treatment.hpp"

#include <algorithm>
#include <numeric>

namespace viscofilm {
namespace {

using Weights = std::array<std::vector<double>, 2>;

/// Calls `visit(value, column, row)` for the rows from `first` to before `end`.
template <class Visit>
void each_value(Scan& scan, std::int64_t first, std::int64_t end, const Visit& visit) {
  for (std::int64_t row = first; row < end; ++row) {
    for (std::int64_t column = 0; column < scan.counts[0]; ++column) {
      visit(scan.values[row * scan.counts[0] + column], column, row);
    }
  }
}

double mean_of(Scan& scan, const Weights& weights, std::int64_t first, std::int64_t end) {
  long double sum = 0;
  long double total = 0;
  each_value(scan, first, end, [&](double value, std::int64_t column, std::int64_t row) {
    sum += value * weights[0][column] * weights[1][row];
    total += weights[0][column] * weights[1][row];
  });
  return static_cast<double>(sum / total);
}

/// By least squares. It leaves the mean, and on a rectangular grid the tilt along the other axis.
void remove_tilt(Scan& scan, const Weights& weights, int axis, std::int64_t first,
                 std::int64_t end) {
  if (scan.counts[axis] == 1) return;
  const auto& at = scan.positions[axis];
  const double centre = std::inner_product(at.begin(), at.end(), weights[axis].begin(), 0.0) /
                        std::reduce(weights[axis].begin(), weights[axis].end());
  double moment = 0;
  double spread = 0;
  each_value(scan, first, end, [&](double value, std::int64_t column, std::int64_t row) {
    const double arm = at[axis == 0 ? column : row] - centre;
    moment += weights[0][column] * weights[1][row] * arm * value;
    spread += weights[0][column] * weights[1][row] * arm * arm;
  });
  each_value(scan, first, end, [&](double& value, std::int64_t column, std::int64_t row) {
    value -= moment / spread * (at[axis == 0 ? column : row] - centre);
  });
}

void shift_mean(Scan& scan, const Weights& weights, double mean, std::int64_t first,
                std::int64_t end) {
  const double shift = mean - mean_of(scan, weights, first, end);
  each_value(scan, first, end, [&](double& value, std::int64_t, std::int64_t) { value += shift; });
}

/// Implicit steps of diffusion, which come close to a Gaussian. Unlike a convolution they keep the
/// mass on uneven positions, and cost the same at any width.
void smooth_along(Scan& scan, const std::vector<double>& weights, int axis, double deviation) {
  constexpr int steps = 12;
  const std::int64_t count = scan.counts[axis];
  const auto& at = scan.positions[axis];
  const double time = deviation * deviation / (2 * steps);
  // The tridiagonal factors, in a form without differences: `held` is a pivot less its next link.
  std::vector<double> links(count);
  std::vector<double> inverse_pivots(count);
  double passed = 0;
  for (std::int64_t i = 0; i < count; ++i) {
    links[i] = i + 1 < count ? time / (at[i + 1] - at[i]) : 0;
    const double held = weights[i] + passed;
    inverse_pivots[i] = 1 / (held + links[i]);
    passed = links[i] * held * inverse_pivots[i];
  }
  const std::int64_t stride = axis == 0 ? 1 : scan.counts[0];
  for (std::int64_t line = 0; line < scan.counts[1 - axis]; ++line) {
    double* values = &scan.values[axis == 0 ? line * count : line];
    for (int step = 0; step < steps; ++step) {
      double carried = 0;
      for (std::int64_t i = 0; i < count; ++i) {
        values[i * stride] = (weights[i] * values[i * stride] + carried) * inverse_pivots[i];
        carried = links[i] * values[i * stride];
      }
      for (std::int64_t i = count - 2; i >= 0; --i) {
        values[i * stride] += links[i] * inverse_pivots[i] * values[(i + 1) * stride];
      }
    }
  }
}

}  // namespace

void flip(Scan& scan, int axis) {
  auto& at = scan.positions[axis];
  std::ranges::reverse(at);
  const double sum = at.empty() ? 0 : at.front() + at.back();
  for (double& position : at) position = sum - position;
  if (axis == 1) std::ranges::reverse(scan.values);
  for (auto row = scan.values.begin(); row != scan.values.end(); row += scan.counts[0]) {
    std::reverse(row, row + scan.counts[0]);
  }
}

void treat(Scan& scan, const ScanTreatment& treatment, const Weights& widths, bool round) {
  const std::int64_t rows = scan.counts[1];
  Weights weights = widths;
  if (round)
    std::ranges::transform(
        widths[0], scan.positions[0], weights[0].begin(),
        [&](double width, double r) { return width * (r - std::min(scan.positions[0][0], 0.0)); });
  if (treatment.levelling == Levelling::plane) {
    for (const int axis : {0, 1}) remove_tilt(scan, weights, axis, 0, rows);
  } else if (treatment.levelling == Levelling::rows) {
    const double mean = mean_of(scan, weights, 0, rows);
    for (std::int64_t row = 0; row < rows; ++row) {
      remove_tilt(scan, weights, 0, row, row + 1);
      shift_mean(scan, weights, mean, row, row + 1);
    }
  }
  for (const int axis : {0, 1}) {
    if (treatment.smooth_over > 0 && scan.counts[axis] > 1)
      smooth_along(scan, widths[axis], axis, treatment.smooth_over);
  }
  if (treatment.mean_thickness > 0) shift_mean(scan, weights, treatment.mean_thickness, 0, rows);
}

}  // namespace viscofilm
