#include "viscofilm/grid/start.hpp"

#include <cmath>

#include "support.hpp"
#include "viscofilm/model/disjoining.hpp"

namespace viscofilm {
namespace {

Field start_with(const Overrides& overrides) { return start_thickness(film_with(overrides)); }

TEST(Start, AnUnsmoothedDropIsTheExactCap) {
  const Field h = start_with({"initial.shape=drop"});
  for (const double x : {0.0, 1.0, 1.499}) {
    EXPECT_NEAR(h(x, 0), 0.01 + std::sqrt(9 - x * x) - 3 * std::cos(radians(30)), 1e-15);
  }
  EXPECT_EQ(h(1.501, 0), 0.01);
}

TEST(Start, SmoothingRoundsOnlyTheCorner) {
  const Field sharp = start_with({"initial.shape=drop"});
  const Field h = start_with({"initial.shape=drop", "initial.smoothing=0.02"});
  EXPECT_NEAR(h(0.5, 0), sharp(0.5, 0), 1e-14);
  EXPECT_NEAR(h(2.5, 0), 0.01, 1e-14);
  const double curvature = (h(1.5001, 0) - 2 * h(1.5, 0) + h(1.4999, 0)) / 1e-8;
  EXPECT_NEAR(curvature, std::tan(radians(30)) / (4 * 0.02), 0.4);
}

TEST(Start, DropsHaveTheirOwnRadiiAndWrapAround) {
  const Field h =
      start_with({"domain={geometry: surface, length: 10, cells: 8, boundary: periodic}",
                  "initial={shape: drop, centres: [[0.5, 5], [5, 2]], radius: [3, 1]}"});
  const double rise = 1 - std::cos(radians(30));
  EXPECT_NEAR(h(0.5, 5), 0.01 + 3 * rise, 1e-15);
  EXPECT_NEAR(h(5, 2), 0.01 + rise, 1e-15);
  EXPECT_NEAR(h(9.5, 5), h(0.5, 6), 1e-15);
}

TEST(Start, AHoleReachesThePrecursor) {
  const Field h = start_with({"domain.geometry=axisymmetric", "initial={shape: hole, radius: 4}"});
  EXPECT_EQ(h(1.9, 0), 0.01);
  EXPECT_NEAR(h(4, 0), 0.505, 1e-14);
  EXPECT_EQ(h(6.1, 0), 1);
}

TEST(Start, RipplesMeetWallsWithoutSlope) {
  const Case round = film_with({"domain.geometry=axisymmetric", "domain.wavelengths=0.5"});
  EXPECT_NEAR(round.domain.length[0] * round.initial.wavenumber[0], 3.8317059702, 1e-9);
  EXPECT_NEAR(start_thickness(round)(round.domain.length[0], 0), 1 - 0.01 * 0.4027593957, 1e-11);

  const Field oblique = start_with({"domain.geometry=surface", "initial.wavenumber=[1, 2]"});
  EXPECT_EQ(oblique(0.1, 0.3), oblique(-0.1, 0.3));
  EXPECT_NE(oblique(0.1, 0.3), oblique(0.1, 0.4));
}

Overrides noisy(const std::string& more) {
  return {"domain={geometry: surface, length: 60, cells: 8, boundary: [periodic, wall]}",
          "initial={amplitude: 0, noise: 0.01, noise_length: 1, seed: 7}", more};
}

TEST(Noise, HasItsRootMeanSquareAndNoMean) {
  const Field h = start_with(noisy("initial.seed=7"));
  double sum = 0;
  double squares = 0;
  for (int j = 0; j < 120; ++j) {
    for (int i = 0; i < 120; ++i) {
      const double noise = h(0.25 + 0.5 * i, 0.25 + 0.5 * j) - 1;
      sum += noise;
      squares += noise * noise;
    }
  }
  EXPECT_NEAR(sum / 14400, 0, 1e-14);
  EXPECT_NEAR(std::sqrt(squares / 14400), 0.01, 5e-4);
}

TEST(Noise, DependsOnTheSeedButNotOnTheGrid) {
  const double value = start_with(noisy("initial.seed=7"))(3.3, 4.4);
  EXPECT_EQ(start_with(noisy("domain.cells=999"))(3.3, 4.4), value);
  EXPECT_NE(start_with(noisy("initial.seed=8"))(3.3, 4.4), value);
}

TEST(Noise, IsSmoothAndMeetsTheBoundaryConditions) {
  const Field h = start_with(noisy("initial.seed=7"));
  EXPECT_NEAR(h(0.3, 5), h(60.3, 5), 1e-14);
  EXPECT_NEAR(h(5, 0.3), h(5, -0.3), 1e-14);
  EXPECT_NEAR(h(5, 59.7), h(5, 60.3), 1e-14);
  const auto fourth_derivative = [&h](double d) {  // at a joint of the spline
    return (h(2.5 - 2 * d, 5) - 4 * h(2.5 - d, 5) + 6 * h(2.5, 5) - 4 * h(2.5 + d, 5) +
            h(2.5 + 2 * d, 5)) /
           std::pow(d, 4);
  };
  EXPECT_NEAR(fourth_derivative(0.01) / fourth_derivative(0.005), 1, 0.05);
}

TEST(Pattern, StripesAndPatchesHaveTheirAngleAndSmoothEdges) {
  EXPECT_FALSE(wetting_pattern(film_with({})));
  const double inside = Disjoining::wetting(20);
  const double outside = Disjoining::wetting(45);
  const std::string square = "domain={geometry: surface, length: 40, cells: 8}";
  const Field stripes = wetting_pattern(film_with(
      {square, "substrate.pattern={kind: stripes, contact_angle: 20, count: 4, across: y}"}));
  EXPECT_EQ(stripes(5, 21), inside);
  EXPECT_EQ(stripes(0, 25), outside);
  EXPECT_NEAR(stripes(0, 22.5), (inside + outside) / 2, 1e-14);

  for (const std::string places : {"period: 20, offset: 10", "centres: [[30, 10]]"}) {
    const Field patches = wetting_pattern(
        film_with({square, "substrate.pattern={kind: patches, contact_angle: 20, width: 10, " +
                               places + "}"}));
    EXPECT_EQ(patches(30, 10), inside);
    EXPECT_NEAR(patches(33, 14), (inside + outside) / 2, 1e-14);
    EXPECT_EQ(patches(30, 20), outside);
  }
}

}  // namespace
}  // namespace viscofilm
