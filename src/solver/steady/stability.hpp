#pragma once

#include <complex>

#include "solver/steady/bordered_solver.hpp"

namespace viscofilm::steady {

/// A change of a state that grows as e^(rate · t).
struct Mode {
  std::complex<double> rate;
  Values real, imaginary;  // its h, which is 1 where it is largest
};

/// The leading one first.
using Modes = std::vector<Mode>;

/// Those whose growth is more than round-off.
int unstable_count(const Modes& modes);

/// The modes with the largest growth rates: `wanted` of them, or all that grow and two more. Those
/// that only change the mass or shift the state are left out. For `across`, see
/// `SteadyFilm::linearise`. The modes of a `nearby` state make it quicker. There may be fewer where
/// they crowd; if it finds no decaying one, it throws SolverFailure.
Modes leading_modes(SteadyFilm& film, const State& state, BorderedSolver& solver, int wanted,
                    double across = 0, const Modes& nearby = {});

}  // namespace viscofilm::steady
