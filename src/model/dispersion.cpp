#include "viscofilm/model/dispersion.hpp"

#include <cmath>
#include <utility>

#include "viscofilm/model/disjoining.hpp"

namespace viscofilm {
namespace {

double disjoining_slope(const Substrate& substrate, double h) {
  return Disjoining::wetting(substrate.contact_angle) * Disjoining(substrate)(h).slope;
}

}  // namespace

Dispersion::Dispersion(const Fluid& fluid, const Substrate& substrate, const Gravity& gravity,
                       double thickness)
    : fluid_(fluid),
      thickness_(thickness),
      slip_length_(substrate.slip_length),
      downhill_(gravity.along()),
      drive_(disjoining_slope(substrate, thickness) - gravity.normal()) {}

Dispersion::Roots Dispersion::roots(double kx, double ky) const {
  using Complex = std::complex<double>;
  const double h = thickness_;
  const double k2 = kx * kx + ky * ky;
  const double a = k2 * (k2 - drive_);
  const Complex viscous(a * h * h * (h / 3 + slip_length_),
                        kx * downhill_ * h * (h + 2 * slip_length_));
  if (!fluid_.elastic()) return {-viscous, std::nullopt};

  const double lambda2 = fluid_.retardation_time;
  const Complex elastic(a * h * h * h / 3, kx * downhill_ * h * h / 2);
  const Complex linear = 1.0 + lambda2 * viscous + (fluid_.relaxation_time - lambda2) * elastic;
  if (fluid_.maxwell()) return {-viscous / linear, std::nullopt};

  // The roots differ by many orders of magnitude, so the small one must not come from a difference.
  Complex radical = std::sqrt(linear * linear - 4 * lambda2 * viscous);
  if ((std::conj(linear) * radical).real() < 0) radical = -radical;
  const Complex half_sum = -(linear + radical) / 2.0;
  Complex leading = viscous / half_sum;
  Complex second = half_sum / lambda2;
  if (second.real() > leading.real()) std::swap(leading, second);
  return {leading, second};
}

std::optional<double> Dispersion::fastest() const {
  if (drive_ <= 0) return std::nullopt;
  if (downhill_ == 0 || !fluid_.elastic()) return std::sqrt(drive_ / 2);

  // Elasticity damps ripples that travel downhill, which moves the peak. Zoom in on it.
  constexpr int intervals = 64;
  double centre = std::sqrt(drive_) / 2;
  double step = std::sqrt(drive_) / intervals;
  for (int zoom = 0; zoom < 6; ++zoom, step *= 2.0 / intervals) {
    const double first = centre - step * intervals / 2;
    for (int i = 1; i < intervals; ++i) {
      if (growth_rate(first + i * step) > growth_rate(centre)) centre = first + i * step;
    }
  }
  return growth_rate(centre) > 0 ? std::optional(centre) : std::nullopt;
}

double maxwell_limit(const Substrate& substrate) {
  const auto [m1, m2] = substrate.exponents;
  // Where h^(3/2) Π′ peaks.
  const double h =
      substrate.precursor * std::pow(m1 * (m1 - 0.5) / (m2 * (m2 - 0.5)), 1 / (m1 - m2));
  const double slope = disjoining_slope(substrate, h);
  return slope > 0 ? 12 / (h * h * h * slope * slope) : INFINITY;
}

}  // namespace viscofilm
