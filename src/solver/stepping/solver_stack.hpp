#pragma once

#include <optional>

#include "solver/stepping/midpoint.hpp"
#include "solver/stepping/multistep.hpp"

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
  /// One TSStep. If it succeeds, its result is the newest state of `history`.
  TSConvergedReason step();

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
  void prepare_stock_scheme();
  TSConvergedReason step_stock_scheme();
  [[nodiscard]] ChangeSize range_of(Vec state) const;

  Equation& equation_;
  petsc::OwnedVec stock_state_, stock_absolute_, stock_relative_;
};

}  // namespace viscofilm
