#pragma once

#include <cmath>
#include <memory>
#include <numbers>

#include "viscofilm/case/load.hpp"
#include "viscofilm/equations/equation.hpp"

namespace viscofilm::surface_test {

inline Overrides operator+(Overrides first, const Overrides& second) {
  first.insert(first.end(), second.begin(), second.end());
  return first;
}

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

/// Values in [−size, size] that are the same on any number of ranks.
inline petsc::OwnedVec scattered(const Grid& grid, double size, int seed) {
  petsc::OwnedVec vector = grid.vector();
  const petsc::WriteArray values(vector);
  for (std::ptrdiff_t k = 0; k < values.size(); ++k) {
    const std::ptrdiff_t cell = k / grid.fields();
    const auto number = (grid.x().first + cell % grid.x().owned) * 7919 +
                        (grid.y().first + cell / grid.x().owned) * 104729 + k % grid.fields() * 613;
    values[k] = size * std::sin(static_cast<double>((number + seed) * number % 100003));
  }
  return vector;
}

/// An equation linearised about a wavy film, in the middle of a step.
struct Linearised {
  static constexpr double shift = 20;

  explicit Linearised(const Overrides& overrides) : equation(small_surface(overrides)) {
    const double kx = 2 * std::numbers::pi / equation->problem().domain.length[0];
    const double ky = 2 * std::numbers::pi / equation->problem().domain.length[1];
    const auto ripple = [&](double x, double y) {
      return 0.7 + 0.3 * std::cos(kx * x) + 0.01 * std::cos(ky * y) * std::cos(kx * x);
    };
    equation->start(ripple, state);
    petsc::check(VecWAXPY(offset, 1, scattered(equation->grid(), 0.001, 1), state));
    equation->linearise(stage(state), shift, residual);
    petsc::check(DMCreateMatrix(equation->grid().dm(), matrix.out()));
    equation->assemble(matrix);
    petsc::check(MatAssemblyBegin(matrix, MAT_FINAL_ASSEMBLY));
    petsc::check(MatAssemblyEnd(matrix, MAT_FINAL_ASSEMBLY));
  }

  [[nodiscard]] Stage stage(Vec at) const { return {0.3, at, offset, shift}; }

  std::unique_ptr<Equation> equation;
  petsc::OwnedVec state = equation->grid().vector();
  petsc::OwnedVec offset = equation->grid().vector();
  petsc::OwnedVec residual = equation->grid().vector();
  petsc::OwnedMat matrix;
};

/// The largest difference in any field, relative to that field's size in `expected`.
inline double mismatch(Vec found, Vec expected) {
  petsc::OwnedVec difference;
  petsc::check(VecDuplicate(found, difference.out()));
  petsc::check(VecWAXPY(difference, -1, expected, found));
  PetscInt fields = 0;
  petsc::check(VecGetBlockSize(found, &fields));
  double worst = 0;
  for (PetscInt field = 0; field < fields; ++field) {
    double error = 0;
    double size = 0;
    petsc::check(VecStrideNorm(difference, field, NORM_2, &error));
    petsc::check(VecStrideNorm(expected, field, NORM_2, &size));
    if (!(error <= worst * size) && !std::isnan(worst)) worst = error / size;
  }
  return worst;
}

}  // namespace viscofilm::surface_test
