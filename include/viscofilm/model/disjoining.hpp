#pragma once

#include <cmath>

#include "viscofilm/model/parameters.hpp"

namespace viscofilm {

/// Π(h) = (1 − cos θe)/(M h*) · [(h*/h)^m1 − (h*/h)^m2].
///
/// Values are per unit of wetting, 1 − cos θe, so that a patterned substrate is a factor per cell.
class Disjoining {
 public:
  template <class Real>
  struct TermsOf {
    Real pressure;   // Π
    Real slope;      // Π′
    Real potential;  // U, with U′ = −Π and U(∞) = 0
  };
  using Terms = TermsOf<double>;

  explicit Disjoining(const Substrate& substrate)
      : precursor_(substrate.precursor),
        m1_(substrate.exponents[0]),
        m2_(substrate.exponents[1]),
        scale_((m1_ - 1) * (m2_ - 1) / ((m1_ - m2_) * precursor_)),
        inverse_m1_(1 / (m1_ - 1)),
        inverse_m2_(1 / (m2_ - 1)) {}

  static double wetting(double contact_angle) { return 1 - std::cos(radians(contact_angle)); }

  /// Whether the exponents are 3 and 2, for which `at<true>` vectorises.
  [[nodiscard]] bool usual() const { return m1_ == 3 && m2_ == 2; }

  template <bool Usual, class Real>
  [[nodiscard]] TermsOf<Real> at(Real h) const {
    const Real inverse = 1 / h;
    const Real ratio = precursor_ * inverse;
    Real attraction = scale_ * ratio * ratio;
    Real repulsion = attraction * ratio;
    if constexpr (!Usual) {
      attraction = scale_ * power(ratio, m2_);
      repulsion = scale_ * power(ratio, m1_);
    }
    return {repulsion - attraction, (m2_ * attraction - m1_ * repulsion) * inverse,
            h * (repulsion * inverse_m1_ - attraction * inverse_m2_)};
  }

  [[nodiscard]] Terms operator()(double h) const { return usual() ? at<true>(h) : at<false>(h); }

 private:
  /// Whole exponents, such as 9 and 3, are ten times cheaper by squaring.
  static double power(double base, double exponent) {
    auto whole = static_cast<unsigned>(exponent);
    if (whole != exponent) return std::pow(base, exponent);
    double result = 1;
    for (; whole > 0; whole /= 2, base *= base) {
      if (whole % 2 == 1) result *= base;
    }
    return result;
  }

  double precursor_, m1_, m2_, scale_, inverse_m1_, inverse_m2_;
};

}  // namespace viscofilm
