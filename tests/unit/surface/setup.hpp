#pragma once

#include <cmath>
#include <memory>
#include <numbers>

#include "numerics.hpp"

namespace viscofilm::surface_test {

using test::mismatch;
using test::operator+;

/// A small surface with odd counts of oblong cells, unless the overrides say otherwise.
inline std::unique_ptr<Equation> small_surface(const Overrides& overrides) {
  constexpr auto base = R"(
    substrate: {precursor: 0.2}
    domain: {geometry: surface, length: [5, 4], cells: [23, 17]}
    initial: {wavenumber: 1}
    time: {end: 1})";
  return make_equation(PETSC_COMM_WORLD, parse_case(base, overrides).resolved);
}

/// Between them, these switch every term on and off.
inline std::vector<Overrides> regimes() {
  const Overrides jeffreys{"fluid.relaxation_time=3", "fluid.retardation_time=0.5"};
  return {{},
          {"fluid.relaxation_time=2", "domain.boundary=periodic", "substrate.slip_length=0.1"},
          {"fluid.relaxation_time=1", "fluid.retardation_time=1", "domain.boundary=periodic"},
          jeffreys + Overrides{"domain.boundary=[periodic, wall]", "gravity.strength=0.7",
                               "gravity.tilt=130", "substrate.exponents=[4.5, 2.5]"},
          jeffreys + Overrides{"domain.boundary=[wall, periodic]", "gravity.strength=0.7",
                               "gravity.tilt=30", "substrate.pattern.kind=patches",
                               "substrate.pattern.contact_angle=20"}};
}

/// A surface linearised about a wavy film.
inline test::LinearisedStart linearised(const Overrides& overrides) {
  auto equation = small_surface(overrides);
  const double kx = 2 * std::numbers::pi / equation->problem().domain.length[0];
  const double ky = 2 * std::numbers::pi / equation->problem().domain.length[1];
  return {std::move(equation), [=](double x, double y) {
            return 0.7 + (0.3 + 0.01 * std::cos(ky * y)) * std::cos(kx * x);
          }};
}

}  // namespace viscofilm::surface_test
