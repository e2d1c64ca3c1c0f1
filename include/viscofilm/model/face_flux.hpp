#pragma once

#include <cmath>

#include "viscofilm/model/parameters.hpp"

namespace viscofilm {

/// The flow through one face, the same in every geometry. With the driving force P = −∇p + G sin α:
///
///     J = (h³/3 + b h²) P + (λ1 − λ2)(h³ Q_t/6 − h² R_t/2) − J₀ e^(−t/λ2)
///     λ2 Q_t + Q + P = 0,    λ2 R_t + R + h P = 0
///
/// `Real` is a double, a pack of doubles or a dual number.
class FaceFlux {
 public:
  FaceFlux(const Fluid& fluid, double slip_length)
      : relaxation_(fluid.relaxation_time),
        retardation_(fluid.retardation_time),
        elasticity_(relaxation_ - retardation_),
        slip_(slip_length) {}

  [[nodiscard]] double retardation_time() const { return retardation_; }

  /// ∂J/∂P.
  template <class Real>
  [[nodiscard]] Real mobility(Real h) const {
    return h * h * (h * third + slip_);
  }
  /// ∂J/∂Q_t.
  template <class Real>
  [[nodiscard]] Real by_q_rate(Real h) const {
    return h * h * h * (elasticity_ * third * 0.5);
  }
  /// ∂J/∂R_t.
  template <class Real>
  [[nodiscard]] Real by_r_rate(Real h) const {
    return h * h * (elasticity_ * -0.5);
  }

  /// J of a Newtonian fluid, without J₀.
  template <class Real>
  [[nodiscard]] Real flux(Real h, Real force) const {
    return mobility(h) * force;
  }
  /// J without J₀.
  template <class Real>
  [[nodiscard]] Real flux(Real h, Real force, Real q_rate, Real r_rate) const {
    return flux(h, force) + by_q_rate(h) * q_rate + by_r_rate(h) * r_rate;
  }

  /// ∂J/∂h of a Newtonian fluid.
  template <class Real>
  [[nodiscard]] Real by_thickness(Real h, Real force) const {
    return h * (h + 2 * slip_) * force;
  }
  /// ∂J/∂h.
  template <class Real>
  [[nodiscard]] Real by_thickness(Real h, Real force, Real q_rate, Real r_rate) const {
    return by_thickness(h, force) + h * (h * q_rate * 0.5 - r_rate) * elasticity_;
  }

  /// The residual of a memory: of Q with `drive` P, of R with `drive` h P.
  template <class Real>
  [[nodiscard]] Real memory_residual(Real value, Real rate, Real drive) const {
    return rate * retardation_ + value + drive;
  }

  /// Whether a start has the flux J₀.
  [[nodiscard]] bool has_start_flux(StressStart stress) const {
    return stress == StressStart::at_rest && retardation_ > 0;
  }
  /// J₀, which makes h_t = 0 at the start.
  [[nodiscard]] double start_flux(double h, double force) const {
    return h * h * (slip_ + relaxation_ / retardation_ * h * third) * force;
  }
  /// e^(−t/λ2), cut to zero well before it is denormal.
  [[nodiscard]] double start_flux_decay(double time) const {
    return time < 100 * retardation_ ? std::exp(-time / retardation_) : 0;
  }
  /// Whether Q = −P and R = −h P at the start; otherwise both are zero.
  [[nodiscard]] bool starts_stressed(StressStart stress) const {
    return stress == StressStart::flowing || retardation_ == 0;
  }

 private:
  static constexpr double third = 1.0 / 3;
  double relaxation_, retardation_, elasticity_, slip_;
};

/// A face's rows of the Newton system with Q and R eliminated, for rates that change by `shift`
/// times the change of the value:
///
///     δJ = by_thickness δh + mobility δP + source
class CondensedFace {
 public:
  CondensedFace(const FaceFlux& law, double shift)
      : law_(law),
        compliance_(1 / (1 + law.retardation_time() * shift)),
        rate_(shift * compliance_) {}

  template <class Real>
  [[nodiscard]] Real mobility(Real h) const {
    return law_.mobility(h) - (law_.by_q_rate(h) + law_.by_r_rate(h) * h) * rate_;
  }
  /// From the face's own ∂J/∂h.
  template <class Real>
  [[nodiscard]] Real by_thickness(Real h, Real force, Real flux_by_thickness) const {
    return flux_by_thickness - law_.by_r_rate(h) * force * rate_;
  }
  /// From the right-hand sides of the rows of Q and R.
  template <class Real>
  [[nodiscard]] Real source(Real h, Real q_side, Real r_side) const {
    return (law_.by_q_rate(h) * q_side + law_.by_r_rate(h) * r_side) * rate_;
  }
  /// δQ from δP, or δR from δ(h P).
  template <class Real>
  [[nodiscard]] Real memory_change(Real side, Real drive_change) const {
    return (side - drive_change) * compliance_;
  }

 private:
  FaceFlux law_;
  double compliance_, rate_;
};

}  // namespace viscofilm
