#pragma once

#include <complex>
#include <optional>

#include "viscofilm/model/parameters.hpp"

namespace viscofilm {

/// Linear stability of a flat film: a ripple exp(i k·x + ωt) obeys
///
///     λ2 ω² + [1 + λ2 S + (λ1 − λ2) E] ω + S = 0,
///     S = a (h³/3 + b h²) + i kx G sin α (h² + 2 b h),    E = a h³/3 + i kx G sin α h²/2,
///     a = k⁴ − k² (Π′(h) − G cos α).
class Dispersion {
 public:
  struct Roots {
    std::complex<double> leading;                // the one with the larger real part
    std::optional<std::complex<double>> second;  // only a Jeffreys fluid has two
  };

  Dispersion(const Fluid& fluid, const Substrate& substrate, const Gravity& gravity,
             double thickness);

  [[nodiscard]] Roots roots(double kx, double ky = 0) const;
  [[nodiscard]] double growth_rate(double kx, double ky = 0) const {
    return roots(kx, ky).leading.real();
  }
  /// Π′(h) − G cos α, which is k_c² where it is positive.
  [[nodiscard]] double drive() const { return drive_; }
  /// The wavenumber along x that grows fastest; none if no ripple along x grows.
  [[nodiscard]] std::optional<double> fastest() const;

 private:
  Fluid fluid_;
  double thickness_, slip_length_, downhill_, drive_;
};

/// The λ1 above which a Maxwell fluid is ill-posed at some thickness: where λ1 h³ Π′²/12 > 1 with
/// Π′ > 0, the growth rate has a pole. Infinite on a substrate that the fluid wets completely.
double maxwell_limit(const Substrate& substrate);

}  // namespace viscofilm
