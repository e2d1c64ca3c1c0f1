#pragma once

#include <deque>
#include <optional>

#include "petsc/options.hpp"
#include "solver/stepping/guard.hpp"
#include "solver/stepping/midpoint.hpp"
#include "solver/stepping/multistep.hpp"
#include "viscofilm/solver/instant.hpp"

namespace viscofilm {

/// The TS with its SNES, KSP and PC, set up for an equation: our defaults first, then the user's
/// options. PETSc holds pointers to the members, so it stays where it was made.
class SolverStack {
 public:
  explicit SolverStack(Equation& equation);
  SolverStack(const SolverStack&) = delete;
  SolverStack& operator=(const SolverStack&) = delete;
  ~SolverStack() = default;

  /// Goes on from the newest state of `history`; one of PETSc's schemes forgets its own past.
  void continue_from_history();
  /// Follows the equation's grid after it has changed. `carry` is needed if there is a history, and
  /// `continue_from_history` comes next.
  void fit_grid(const Carry& carry = {});
  /// One TSStep. If it succeeds, its result is the newest state of `history`.
  TSConvergedReason step();
  /// The TS's own time is the offset.
  [[nodiscard]] Instant clock() const;
  void set_clock(Instant time);

  const SolverChoice choice;
  History history;
  Jacobian jacobian;
  NewtonControl newton;
  // One of these, unless the scheme is one of PETSc's.
  std::optional<Multistep> multistep;
  std::optional<Midpoint> midpoint;
  petsc::OwnedTS ts;

 private:
  void set_callbacks();
  void set_defaults();
  void set_snes_defaults(SNES snes);
  void bound_thickness(SNES snes) const;
  void read_options();
  /// Moves the base of the clock up before steps get lost in the round-off of its offset.
  void keep_clock_fine();
  void make_stock_vectors();
  void prepare_stock_scheme();
  TSConvergedReason step_stock_scheme();
  [[nodiscard]] ChangeSize range_of(Vec state) const;

  Equation& equation_;
  double time_base_ = 0;
  std::optional<StepGuard> guard_;
  std::deque<petsc::OptionOverride> late_options_;  // that PETSc reads in the first step
  petsc::OwnedVec stock_state_, stock_absolute_, stock_relative_;
};

}  // namespace viscofilm
