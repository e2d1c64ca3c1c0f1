#pragma once

#include <optional>

#include "solver/steady/bordered_solver.hpp"
#include "solver/steady/family.hpp"

namespace viscofilm::steady {

/// Adds so much of a change, or of a direction, to a state.
void advance(State& state, double amount, const State& change);

/// Lengths along a branch: a change of h counts against the root mean square of h, and one of the
/// parameter against its range.
class Arclength {
 public:
  Arclength(const SteadyFilm& film, const State& state);

  /// What multiplies a change of the values in `along`.
  [[nodiscard]] Values weighted(const State& direction) const;
  [[nodiscard]] double along(const State& direction, const State& change) const {
    return dot(weighted(direction), change.values) + direction.place * change.place;
  }
  [[nodiscard]] State unit(const State& direction) const;

 private:
  Values weights_;
};

/// Finds steady states by Newton's method.
class Corrector {
 public:
  struct Found {
    State state;
    State tangent;  // of any length, on the side of the direction; only if there was one
    int iterations = 0;
  };

  /// It refers to both.
  Corrector(Family& family, BorderedSolver& solver) : family_(family), solver_(solver) {}

  /// From a close guess: at the same parameter, or else at right angles to a direction.
  std::optional<Found> correct(State guess, const State* direction = nullptr);
  /// From any start. If Newton's method fails, the film flows on until it succeeds. Throws
  /// SolverFailure.
  State settle(State start);

  [[nodiscard]] std::int64_t newton_iterations() const { return newton_iterations_; }
  [[nodiscard]] std::int64_t flow_steps() const { return flow_steps_; }

 private:
  /// Newton's change, or that of a step of backward Euler with h_t = `h_shift` · δh alone.
  std::optional<Found> change_of(State& state, const State* direction, double h_shift);
  std::optional<Found> iterate(State state, const State* direction, int most_iterations,
                               double least_damping);

  Family& family_;
  BorderedSolver& solver_;
  std::int64_t newton_iterations_ = 0, flow_steps_ = 0;
};

}  // namespace viscofilm::steady
