#pragma once

#include "numerics.hpp"
#include "viscofilm/results/diagnostics.hpp"
#include "viscofilm/solver/integrator.hpp"

namespace viscofilm::test {

/// A thin Jeffreys film that ruptures within a few hundred steps, unless the overrides say more.
inline Case small_film(const Overrides& overrides) {
  constexpr auto base = R"(
    fluid: {relaxation_time: 3, retardation_time: 0.5}
    substrate: {precursor: 0.1}
    domain: {wavelengths: 0.5, cells: 211}
    initial: {thickness: 0.6, amplitude: 0.1}
    time: {end: 4000})";
  return parse_case(base, overrides).resolved;
}

struct Simulation {
  explicit Simulation(const Case& problem, const std::string& options = "",
                      MPI_Comm comm = PETSC_COMM_WORLD)
      : given(options), equation(make_equation(comm, problem)), integrator(*equation) {
    integrator.start(start_thickness(problem));
  }

  Diagnostics measure() {
    return gauge->measure(integrator.state(), integrator.previous_state(),
                          integrator.time() - integrator.previous_time());
  }
  /// Steps to a time or past it, and measures the state interpolated there.
  Diagnostics at(double time) {
    while (integrator.time() < time) integrator.step();
    const auto state = equation->grid().vector();
    integrator.interpolate(time, state);
    return gauge->measure(state, state, 0);
  }
  Diagnostics at_end() { return at(equation->problem().time.end); }

  Options given;
  std::unique_ptr<Equation> equation;
  Integrator integrator;
  std::unique_ptr<Gauge> gauge = make_gauge(*equation);
};

}  // namespace viscofilm::test
