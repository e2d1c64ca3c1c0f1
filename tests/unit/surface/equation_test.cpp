#include <gtest/gtest.h>

#include <numbers>

#include "setup.hpp"
#include "viscofilm/results/diagnostics.hpp"

namespace viscofilm::surface_test {
namespace {

using petsc::check;

TEST(SurfaceEquation, JacobianMatchesFiniteDifferences) {
  for (const Overrides& regime : regimes()) {
    SCOPED_TRACE(testing::PrintToString(regime));
    const auto system = linearised(regime);
    EXPECT_LT(system.jacobian_mismatch(), 1e-8);

    const auto rows = system.equation->grid().vector();
    system.equation->residual(system.stage(system.state), rows);
    check(VecAXPY(rows, -1, system.residual));
    double difference = 1;
    check(VecNorm(rows, NORM_INFINITY, &difference));
    EXPECT_LT(difference, 1e-12);
  }
}

TEST(SurfaceEquation, StartMeetsTheAlgebraicRows) {
  const auto system =
      linearised({"fluid.relaxation_time=2", "gravity.strength=1", "gravity.tilt=40"});
  system.equation->residual({0, system.state, system.state, 1}, system.residual);
  for (PetscInt field = 1; field < 6; ++field) {
    double size = 0;
    check(VecStrideNorm(system.residual, field, NORM_INFINITY, &size));
    EXPECT_LT(size, 1e-12) << "field " << field;
  }
}

TEST(SurfaceEquation, NewtonianFramesHoldTheSteadyMemories) {
  const auto newtonian = linearised({"gravity.strength=1", "gravity.tilt=40"});
  const auto maxwell =
      linearised({"gravity.strength=1", "gravity.tilt=40", "fluid.relaxation_time=2"});
  std::vector<double> found(newtonian.equation->grid().owned_cells());
  std::vector<double> expected(found.size());
  for (const auto& field : newtonian.equation->frame_fields()) {
    newtonian.equation->sample(field, newtonian.state, found);
    maxwell.equation->sample(field, maxwell.state, expected);
    for (std::size_t k = 0; k < found.size(); ++k) ASSERT_NEAR(found[k], expected[k], 1e-10);
  }
}

TEST(SurfaceGauge, MeasuresARipple) {
  const auto equation = small_surface({"domain.cells=[60, 50]", "domain.boundary=[periodic, wall]",
                                       "substrate.contact_angle=0", "gravity.strength=3"});
  const double kx = 2 * std::numbers::pi / 5;
  const double ky = std::numbers::pi / 4;
  const auto state = equation->grid().vector();
  const auto previous = equation->grid().vector();
  equation->start([&](double x, double y) { return 1 + 0.5 * std::sin(kx * x) * std::cos(ky * y); },
                  state);
  check(VecAXPY(previous, 0.9, state));
  const Diagnostics found = make_gauge(*equation)->measure(state, previous, 2);
  const double area = 20;
  EXPECT_NEAR(found.mass, area, 1e-12);
  EXPECT_NEAR(found.energy, area * ((kx * kx + ky * ky) / 32 + 1.5 * (1 + 1.0 / 16)), 2e-3);
  EXPECT_NEAR(found.h_min, 0.5, 2e-3);
  EXPECT_NEAR(found.h_max, 1.5, 2e-3);
  EXPECT_NEAR(found.max_relative_rate, 0.05, 1e-12);
}

}  // namespace
}  // namespace viscofilm::surface_test
