#pragma once

#include <petscsnes.h>

#include "viscofilm/equations/equation.hpp"

namespace viscofilm {

/// The SNES type that does nothing but Newton's method, with one reduction an iteration.
inline constexpr const char* newton_type = "film_newton";

/// How large a change of h may be. It follows the profile's amplitude rather than h, since a
/// small perturbation decides when the film ruptures.
struct Tolerance {
  double relative = 0;
  double absolute = 0;
  /// How far h has moved since a start at rest. Such a start can be unstable, and a step that is
  /// too long for the instability reverses it, so errors must be small beside this too.
  double travelled = std::numeric_limits<double>::infinity();
  double noise = 2e-14;  // the round-off of a change, relative to h
  bool keeps_mass = true;

  [[nodiscard]] double allowed(const ChangeSize& size) const;
  /// What a change has in common over all cells, as when a film dries. It leaves the shape alone,
  /// and a flat film has no amplitude to compare it with.
  [[nodiscard]] double shared_part(const ChangeSize& size) const;
  /// How large that part may be.
  [[nodiscard]] double allowed_for_all(const ChangeSize& size) const;
  /// A change in tolerances. However loose they are, a tenth of the local thickness counts as one.
  [[nodiscard]] double weigh(const ChangeSize& size) const;
  /// Adds a step to `travelled`, which becomes infinite once it no longer matters.
  void travel(const ChangeSize& step);
};

/// A change on all ranks together, in one reduction.
ChangeSize over_ranks(MPI_Comm comm, const ChangeSize& local);

/// Stops Newton's method on the size of its update. Residual norms cannot: their round-off grows
/// with the grid.
class NewtonControl {
 public:
  /// The last measured contraction. It lets most steps stop after one iteration.
  struct Memory {
    double contraction = 1;  // of the second update over the first
    double first_size = 1;
  };

  /// With `exact` Jacobians and solves, convergence is quadratic and can be foreseen.
  NewtonControl(const Equation& equation, Tolerance tolerance, bool exact)
      : equation_(equation), tolerance_(tolerance), exact_(exact) {}

  static void register_type();
  /// Takes over the convergence test of `snes`, of our type or `newtonls`.
  void attach(SNES snes);

  /// Judges the update of an iteration, counted from 1.
  SNESConvergedReason judge(int iteration, const ChangeSize& local);

  [[nodiscard]] const Equation& equation() const { return equation_; }
  Tolerance& tolerance() { return tolerance_; }
  /// How far the last solve moved from its first guess, in tolerances: the sum of its updates.
  [[nodiscard]] double distance() const { return distance_; }

  Memory memory;

 private:
  const Equation& equation_;
  Tolerance tolerance_;
  bool exact_;
  double last_size_ = 0;
  double distance_ = 0;
};

}  // namespace viscofilm
