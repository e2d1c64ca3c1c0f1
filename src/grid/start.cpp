#include "viscofilm/grid/start.hpp"

#include <algorithm>
#include <cmath>

namespace viscofilm {

Field start_thickness(const Case& resolved) {
  const Initial initial = resolved.initial;
  const bool surface = resolved.domain.geometry == Geometry::surface;
  if (initial.shape == Shape::film) {
    return [=](double x, double y) {
      const double phase = initial.wavenumber[0] * x + (surface ? initial.wavenumber[1] * y : 0);
      return initial.thickness * (1 + initial.amplitude * std::cos(phase));
    };
  }
  const double precursor = resolved.substrate.precursor;
  const double depth = initial.radius * std::cos(radians(initial.angle));
  return [=](double x, double y) {
    const double square = initial.radius * initial.radius - x * x - (surface ? y * y : 0);
    return precursor + std::max(0.0, std::sqrt(std::max(0.0, square)) - depth);
  };
}

Field wetting_pattern(const Case& /*resolved*/) { return {}; }

}  // namespace viscofilm
