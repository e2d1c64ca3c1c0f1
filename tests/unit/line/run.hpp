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

/// Every fluid in every setting.
inline std::vector<Overrides> line_regimes() {
  const std::vector<Overrides> fluids{{"fluid.relaxation_time=0", "fluid.retardation_time=0"},
                                      {"fluid.relaxation_time=1", "fluid.retardation_time=1"},
                                      {"fluid.relaxation_time=2", "fluid.retardation_time=0"},
                                      {"initial.stress=at-rest"},
                                      {"initial.stress=unstressed"},
                                      {"initial.stress=flowing"}};
  const std::vector<Overrides> settings{
      {},
      {"domain.boundary=periodic", "substrate.slip_length=0.1", "substrate.exponents=[9, 3]"},
      {"domain.boundary=periodic", "gravity.strength=0.7", "gravity.tilt=130"},
      {"gravity.strength=0.7", "gravity.tilt=30", "substrate.exponents=[4.5, 2.5]"},
      {"domain.geometry=axisymmetric", "gravity.strength=0.7", "substrate.pattern.kind=stripes",
       "substrate.pattern.contact_angle=20"}};
  std::vector<Overrides> regimes;
  for (const auto& fluid : fluids) {
    for (const auto& setting : settings) regimes.push_back(fluid + setting);
  }
  return regimes;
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
