#pragma once

#include <array>
#include <cmath>
#include <numbers>

namespace viscofilm {

constexpr double radians(double degrees) { return degrees * std::numbers::pi / 180; }

struct Fluid {
  double relaxation_time = 0;   // λ1
  double retardation_time = 0;  // λ2

  [[nodiscard]] bool elastic() const { return relaxation_time > retardation_time; }
  [[nodiscard]] bool maxwell() const { return elastic() && retardation_time == 0; }
};

struct Substrate {
  double slip_length = 0;
  double contact_angle = 45;  // degrees
  double precursor = 0.01;
  std::array<double, 2> exponents{3, 2};
};

struct Gravity {
  double strength = 0;
  double tilt = 0;  // degrees

  /// G cos α, which adds G cos α · h to the pressure.
  [[nodiscard]] double normal() const {
    return std::abs(tilt) == 90 ? 0 : strength * std::cos(radians(tilt));
  }
  /// G sin α, which adds to the driving force along x.
  [[nodiscard]] double along() const {
    return std::abs(tilt) == 180 ? 0 : strength * std::sin(radians(tilt));
  }
};

/// The state of the polymer stress at t = 0.
enum class StressStart { at_rest, unstressed, flowing };

}  // namespace viscofilm
