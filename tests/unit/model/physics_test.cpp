#include <gtest/gtest.h>

#include "viscofilm/model/disjoining.hpp"
#include "viscofilm/model/face_flux.hpp"

namespace viscofilm {
namespace {

template <class Function>
double derivative(Function function, double x) {
  return (function(x * (1 + 1e-6)) - function(x * (1 - 1e-6))) / (2e-6 * x);
}

TEST(Disjoining, TermsAreEachOthersDerivatives) {
  for (const auto exponents : {std::array{3.0, 2.0}, {9.0, 3.0}, {4.5, 2.5}}) {
    const Disjoining law({.precursor = 0.02, .exponents = exponents});
    for (const double h : {0.015, 0.05, 1.0}) {
      EXPECT_NEAR(derivative([&](double x) { return law(x).pressure; }, h) / law(h).slope, 1, 1e-8);
      EXPECT_NEAR(derivative([&](double x) { return law(x).potential; }, h) / law(h).pressure, -1,
                  1e-8);
    }
    // Young's law: the well at the precursor is 1 − cos θe deep.
    EXPECT_NEAR(law(0.02).pressure, 0, 1e-12);
    EXPECT_NEAR(law(0.02).potential, -1, 1e-12);
  }
}

TEST(FaceFlux, DerivativesMatchTheFlux) {
  const FaceFlux law({3, 0.5}, 0.2);
  const double h = 0.7;
  EXPECT_NEAR(derivative([&](double x) { return law.flux(x, 2.0, 3.0, 5.0); }, h),
              law.by_thickness(h, 2.0, 3.0, 5.0), 1e-8);
  EXPECT_NEAR(derivative([&](double x) { return law.flux(h, x, 3.0, 5.0); }, 2), law.mobility(h),
              1e-8);
  EXPECT_NEAR(derivative([&](double x) { return law.flux(h, 2.0, x, 5.0); }, 3), law.by_q_rate(h),
              1e-8);
  EXPECT_NEAR(derivative([&](double x) { return law.flux(h, 2.0, 3.0, x); }, 5), law.by_r_rate(h),
              1e-8);
}

}  // namespace
}  // namespace viscofilm
