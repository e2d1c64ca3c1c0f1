#include "viscofilm/model/dispersion.hpp"

#include <gtest/gtest.h>

#include <numbers>

#include "viscofilm/model/disjoining.hpp"

namespace viscofilm {
namespace {

TEST(Dispersion, GivesThePapersWavelengthAndRate) {
  const Dispersion film({}, {}, {}, 1);
  EXPECT_NEAR(2 * std::numbers::pi / film.fastest().value(), 82.7165, 5e-5);
  EXPECT_NEAR(film.growth_rate(film.fastest().value()), 1.110e-5, 5e-9);
  EXPECT_FALSE(film.roots(0.05).second);
}

TEST(Dispersion, BothRootsSolveThePapersQuadratic) {
  const double h = 0.3;
  const double b = 0.1;
  const Dispersion film({10, 0.01}, {.slip_length = b}, {}, h);
  for (const double k : {1e-4, 0.5, 3.0, 100.0}) {
    const double a = k * k * (k * k - film.drive());
    const double linear = 1 + a * (10 * h * h * h / 3 + 0.01 * b * h * h);
    const double constant = a * (h * h * h / 3 + b * h * h);
    const auto roots = film.roots(0.6 * k, 0.8 * k);
    const double second = roots.second.value().real();
    EXPECT_GT(roots.leading.real(), second);
    EXPECT_NEAR((roots.leading.real() + second) * 0.01 / -linear, 1, 1e-12);
    EXPECT_NEAR(roots.leading.real() * second * 0.01 / constant, 1, 1e-12);
  }
}

TEST(Dispersion, AHangingFilmHasTheRayleighTaylorWavelength) {
  const Substrate wetted{.contact_angle = 0};
  EXPECT_DOUBLE_EQ(Dispersion({}, wetted, {8, 180}, 1).fastest().value(), 2);
  EXPECT_FALSE(Dispersion({}, wetted, {8, 0}, 1).fastest());
}

TEST(Dispersion, RipplesTravelDownhillAtTheKinematicSpeed) {
  const auto omega = Dispersion({}, {.slip_length = 0.25}, {2, 30}, 1).roots(0.1).leading;
  EXPECT_NEAR(-omega.imag() / 0.1, 1.5, 1e-14);  // G sin α (h² + 2 b h)
}

TEST(Dispersion, ElasticityOnASlopeMovesTheFastestMode) {
  const Dispersion film({0.5, 0.1}, {.contact_angle = 0}, {1, 150}, 1);
  const double k = film.fastest().value();
  EXPECT_LT(k, 0.99 * std::sqrt(film.drive() / 2));
  EXPECT_GT(film.growth_rate(k), film.growth_rate(k * (1 + 1e-5)));
  EXPECT_GT(film.growth_rate(k), film.growth_rate(k * (1 - 1e-5)));
}

TEST(Dispersion, TheMaxwellLimitIsTheLeastOverAllThicknesses) {
  EXPECT_NEAR(maxwell_limit({}), 8.5, 0.05);
  const Substrate substrate{.contact_angle = 20, .precursor = 0.03, .exponents = {9, 3}};
  double least = INFINITY;
  for (int i = 0; i < 5000; ++i) {
    const double h = 0.03 * (1 + i * 1e-3);
    const double slope = Disjoining::wetting(20) * Disjoining(substrate)(h).slope;
    if (slope > 0) least = std::min(least, 12 / (h * h * h * slope * slope));
  }
  EXPECT_NEAR(maxwell_limit(substrate) / least, 1, 1e-5);
}

}  // namespace
}  // namespace viscofilm
