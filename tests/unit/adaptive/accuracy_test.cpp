#include <gtest/gtest.h>

#include "line/run.hpp"

namespace viscofilm::test {
namespace {

/// A Jeffreys drop with a long memory, so that Q, R and J₀ all matter while the mesh moves.
Case small_drop(const Overrides& overrides) {
  constexpr auto base = R"(
    fluid: {relaxation_time: 10, retardation_time: 2}
    substrate: {precursor: 0.01, contact_angle: 15}
    domain: {length: 4, mesh: adaptive, cells: 200}
    initial: {shape: drop, radius: 3, angle: 30, smoothing: 0.05}
    time: {end: 30, tolerance: 1e-7})";
  return parse_case(base, overrides).resolved;
}

std::string cells(int count) { return "domain.cells=" + std::to_string(count); }

TEST(AdaptiveMesh, IsOfSecondOrderAndHasTheLimitOfTheUniformGrid) {
  for (const std::string geometry : {"planar", "axisymmetric"}) {
    const Overrides shape{"domain.geometry=" + geometry, "time.tolerance=1e-8"};
    const double exact =
        Simulation(small_drop(shape + Overrides{"domain.mesh=uniform", cells(12000)}),
                   "-ts_type film_bdf")
            .at_end()
            .energy;
    const auto error = [&](int count) {
      return Simulation(small_drop(shape + Overrides{cells(count)})).at_end().energy - exact;
    };
    EXPECT_NEAR(std::log2(error(100) / error(200)), 2, 0.2) << geometry;
  }
}

TEST(AdaptiveMesh, AgreesWithTheUniformGrid) {
  const std::vector<Overrides> regimes{
      {"initial.stress=unstressed", "substrate.slip_length=0.02"},
      {"initial.stress=flowing", "gravity.strength=0.5", "gravity.tilt=180"},
      {"fluid.relaxation_time=2", "fluid.retardation_time=0"},
      {"substrate.pattern.kind=stripes", "substrate.pattern.contact_angle=35",
       "substrate.pattern.period=1.3", cells(400)},
      // The front crosses the end of the domain.
      {"domain.boundary=periodic", "gravity.strength=2", "gravity.tilt=60", cells(400)}};
  for (const Overrides& regime : regimes) {
    SCOPED_TRACE(testing::PrintToString(regime));
    const Overrides quick = regime + Overrides{"time.tolerance=1e-6"};
    Simulation moving(small_drop(quick));
    Simulation fixed(small_drop(quick + Overrides{"domain.mesh=uniform", cells(3000)}),
                     "-ts_type film_bdf");
    const Diagnostics found = moving.at_end();
    const Diagnostics expected = fixed.at_end();
    EXPECT_NEAR(found.mass / expected.mass, 1, 1e-5);
    EXPECT_NEAR(found.energy / expected.energy, 1, 1e-3);
    EXPECT_NEAR(found.h_max / expected.h_max, 1, 1e-3);
    EXPECT_NEAR(found.contact_line, expected.contact_line, 5e-3);
    EXPECT_NEAR(found.dynamic_angle / expected.dynamic_angle, 1, 3e-3);
    EXPECT_NEAR(moving.measure().max_relative_rate / fixed.measure().max_relative_rate, 1, 0.1);
  }
}

TEST(AdaptiveMesh, ThinPrecursorKeepsMassAndPositivityInFewSteps) {
  Simulation run(
      small_drop({"substrate.precursor=1e-5", "fluid.relaxation_time=0", "fluid.retardation_time=0",
                  "initial.smoothing=0", cells(300), "time.end=1e12", "time.tolerance=1e-6"}));
  const Diagnostics start = run.measure();
  double energy = start.energy;
  while (!run.integrator.finished()) {
    run.integrator.step();
    const Diagnostics now = run.measure();
    ASSERT_GT(now.h_min, 0.5e-5);
    ASSERT_NEAR(now.mass / start.mass, 1, 1e-12);
    ASSERT_LT(now.energy, energy + 1e-6);
    energy = now.energy;
  }
  EXPECT_LT(run.integrator.counts().steps, 600);
  // The model's slope at a contact line at rest is 2 sin(θe/2).
  EXPECT_NEAR(std::tan(radians(run.measure().dynamic_angle)), 2 * std::sin(radians(7.5)), 4e-3);
}

TEST(AdaptiveMesh, RanksAgreeThroughRupture) {
  for (const std::string boundary : {"wall", "periodic"}) {
    const Case problem = small_film({"domain.mesh=adaptive", "domain.wavelengths=1", cells(150),
                                     "domain.boundary=" + boundary});
    const Diagnostics shared = Simulation(problem).at_end();
    const Diagnostics alone = Simulation(problem, "", PETSC_COMM_SELF).at_end();
    EXPECT_LT(alone.h_min, 2 * problem.substrate.precursor);
    EXPECT_NEAR(shared.h_max, alone.h_max, 1e-6);
    EXPECT_NEAR(shared.energy, alone.energy, 1e-6);
    EXPECT_NEAR(shared.contact_line, alone.contact_line, 1e-5);
  }
}

TEST(AdaptiveMesh, OtherSolversAgree) {
  const Case problem = small_drop({cells(40), "time.tolerance=1e-6", "time.end=5"});
  const double expected = Simulation(problem).at_end().h_max;
  for (const char* options :
       {"-ts_type film_theta", "-ts_type bdf", "-ts_type arkimex", "-pc_type redundant"}) {
    EXPECT_NEAR(Simulation(problem, options).at_end().h_max, expected, 2e-5) << options;
  }
}

TEST(AdaptiveMesh, StartsFromAFlatPatternedFilmAndFromAJump) {
  const std::vector<Overrides> starts{
      {"initial.amplitude=0", "domain.length=20", "substrate.pattern.kind=stripes",
       "substrate.pattern.contact_angle=30"},
      // Half a wave does not close.
      {"initial.amplitude=0.1", "domain.boundary=periodic", "initial.stress=unstressed"}};
  for (const Overrides& start : starts) {
    Simulation run(small_film(start + Overrides{"domain.mesh=adaptive", "time.end=10"}),
                   "-ts_max_steps 1000");
    const double mass = run.measure().mass;
    EXPECT_NEAR(run.at_end().mass / mass, 1, 1e-12) << testing::PrintToString(start);
  }
}

}  // namespace
}  // namespace viscofilm::test
