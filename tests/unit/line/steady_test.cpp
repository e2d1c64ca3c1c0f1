#include <gtest/gtest.h>

#include <algorithm>

#include "numerics.hpp"
#include "solver/steady/branch.hpp"
#include "viscofilm/model/dispersion.hpp"

namespace viscofilm::steady {
namespace {

LoadedCase steady_case(const Overrides& overrides) {
  return parse_case(R"(
    fluid: {relaxation_time: 3, retardation_time: 0.5}
    substrate: {precursor: 0.2}
    domain: {length: 6, cells: 48}
    initial: {shape: formula, height: "0.6 + 0.3*cos(pi*x/3) + 0.1*sin(pi*x/3)^3"}
    time: {end: 1})",
                    overrides);
}

TEST(Steady, NewtonsChangeIsThatOfDifferences) {
  const Overrides ring{"domain.boundary=periodic", "gravity={strength: 0.3, tilt: 60}"};
  using test::operator+;
  for (const Overrides& overrides :
       std::vector<Overrides>{{"domain.geometry=axisymmetric", "forcing.rotation=0.1"},
                              ring,
                              ring + Overrides{"fluid.law=reduced", "forcing.shear=0.1",
                                               "heating={marangoni: 0.2, biot: 1}"},
                              ring + Overrides{"fluid.spectrum={times: [1, 4], shares: [0.3, 0.7]}",
                                               "evaporation={rate: 0.01, kelvin: 0.02}"}}) {
    SCOPED_TRACE(testing::PrintToString(overrides));
    SteadyFilm film(steady_case(overrides).resolved);
    State state{film.state_of(start_thickness(film.problem()))};
    const bool slides = film.can_slide(state.values);
    state.speed = slides ? 0.05 : 0;
    Values rows;
    const Pencil pencil = film.linearise(state, rows);
    BorderedSolver solver;
    ASSERT_TRUE(solver.set_up(pencil, borders_of(film, state, pencil), 0));
    State change{rows};
    Values borders;
    solver.solve(change.values, borders);
    change.speed = slides ? borders.back() : 0;

    Values error = rows;
    for (const double step : {1e-6, -1e-6}) {
      State moved = state;
      advance(moved, step, change);
      add_scaled(error, -0.5 / step, film.rows(moved));
    }
    EXPECT_LT(dot(error, error), 1e-10 * dot(rows, rows));
  }
}

TEST(Steady, ABranchLeavesTheFlatFilmAtItsCutoff) {
  Family family(steady_case({"initial.height=1", "domain.cells=32"}), "domain.length=6:10");
  BorderedSolver solver;
  Corrector corrector(family, solver);
  std::vector<Waypoint> points;
  Branch(family, corrector, solver, {.states = 8, .switch_at = 1, .modes = 2},
         [&](const Waypoint& point) { points.push_back(point); })
      .follow();
  const auto mark = std::ranges::find(points, Mark::branch_point, &Waypoint::mark);
  ASSERT_NE(mark, points.end());
  const Case& problem = family.at(0).film->problem();
  const double cutoff = Dispersion(problem.fluid, problem.substrate, {}, 1).cutoff().value_or(0);
  // The wavenumber of half a wave on this grid.
  EXPECT_NEAR(64 * std::sin(std::numbers::pi / 64) / family.parameter(mark->state.place), cutoff,
              1e-6);
  EXPECT_FALSE(family.at(0).film->is_flat(points.back().state.values));
}

}  // namespace
}  // namespace viscofilm::steady
