#pragma once

#include <petscksp.h>

#include "solver/condensed_solver.hpp"

namespace viscofilm {

/// The PC type that hands the system to the equation's CondensedSolver.
inline constexpr const char* condensed_type = "condensed";

/// The Jacobian as PETSc sees it. Unless it is `assembled`, the matrix is only a token that tells
/// the condensed preconditioner when the equation's own compact form has changed.
class Jacobian {
 public:
  Jacobian(Equation& equation, bool assembled, InnerSolver inner);

  /// Makes the matrix anew, once the equation has another grid.
  void fit_grid();

  static void register_preconditioner();
  /// Lets `pc` find the equation, should it be of the condensed type.
  void attach(PC pc);

  [[nodiscard]] Mat matrix() const { return matrix_; }
  /// Brings the matrices up to date after `Equation::linearise`. `system` may be matrix-free.
  /// `entries` is `matrix`, unless PETSc has replaced it, as arkimex does after its first step.
  void publish(Mat system, Mat entries);

  /// Made on first use, so that its options are read only if it is.
  CondensedSolver& condensed();
  /// The condensed solver as it is by default, whatever the options say.
  CondensedSolver& trusted();
  /// While this is set, `publish` does nothing.
  bool held = false;
  void apply_condensed(PC pc, Vec right_side, Vec solution);
  /// Inner Krylov iterations since the last call.
  int take_inner_iterations() { return std::exchange(inner_iterations_, 0); }

 private:
  Equation& equation_;
  bool assembled_;
  InnerSolver inner_;
  petsc::OwnedMat matrix_;
  std::unique_ptr<CondensedSolver> condensed_, trusted_;
  int inner_iterations_ = 0;
};

}  // namespace viscofilm
