// Steps a rippled film with the library, and compares its growth with linear theory.

#include <petscsys.h>

#include <cmath>

#include "viscofilm/case/load.hpp"
#include "viscofilm/model/dispersion.hpp"
#include "viscofilm/results/diagnostics.hpp"
#include "viscofilm/solver/integrator.hpp"

namespace {

constexpr const char* rippled_film = R"(
fluid: {relaxation_time: 10, retardation_time: 0.01}
substrate: {contact_angle: 45, precursor: 0.01}
domain: {wavelengths: 0.5, cells: 200}
initial: {shape: film, thickness: 1, amplitude: 1.0e-4, wavenumber: fastest}
time: {end: 1.0e+5}
)";

double simulated_rate(const viscofilm::Case& problem) {
  const auto equation = viscofilm::make_equation(PETSC_COMM_WORLD, problem);
  const auto gauge = viscofilm::make_gauge(*equation);
  viscofilm::Integrator integrator(*equation);
  const auto ripple = [&] {
    const auto measured = gauge->measure(integrator.state(), integrator.state(), 0);
    return measured.h_max - measured.h_min;
  };

  integrator.start(viscofilm::start_thickness(problem));
  const double first = ripple();
  while (!integrator.finished()) integrator.step();
  return std::log(ripple() / first) / integrator.time();
}

}  // namespace

int main(int argc, char** argv) {
  PetscCall(PetscInitialize(&argc, &argv, nullptr, nullptr));
  const viscofilm::Case problem = viscofilm::parse_case(rippled_film).resolved;
  const viscofilm::Dispersion theory(problem.fluid, problem.substrate, problem.gravity,
                                     problem.initial.thickness);
  PetscCall(PetscPrintf(PETSC_COMM_WORLD, "simulated %.6e\ntheory    %.6e\n",
                        simulated_rate(problem),
                        theory.growth_rate(problem.initial.wavenumber[0])));
  PetscCall(PetscFinalize());
  return 0;
}
