#pragma once

#include <petscts.h>

#include "solver/jacobian.hpp"
#include "solver/stepping/choice.hpp"

namespace viscofilm {

/// What our TS types share: each step solves F = b for stages whose u_t is `shift` · (u − offset).
class OwnScheme {
 public:
  OwnScheme(const OwnScheme&) = delete;
  OwnScheme& operator=(const OwnScheme&) = delete;
  virtual ~OwnScheme() = default;

  static void register_types();
  void attach(TS ts);

  /// The TS's time counts from this.
  double time_base = 0;

 protected:
  OwnScheme(const SolverChoice& choice, Equation& equation, Jacobian& jacobian);

  [[nodiscard]] const SolverChoice& choice() const { return choice_; }
  [[nodiscard]] Equation& equation() const { return equation_; }
  /// Runs the TS's SNES from the guess in `stage.state`. `right_side` may be null.
  void solve_stage(TS ts, const Stage& stage, Vec right_side);

 private:
  static PetscErrorCode create(TS ts);
  static OwnScheme& of(TS ts);

  virtual void step(TS ts) = 0;
  /// For TSAdapt: the error of the last attempt in tolerances, and its order.
  virtual std::pair<double, int> estimate_error(double step) = 0;
  [[nodiscard]] Stage stage_at(Vec state) const {
    Stage stage = stage_;
    stage.state = state;
    return stage;
  }

  const SolverChoice& choice_;
  Equation& equation_;
  Jacobian& jacobian_;
  bool fused_;  // the residual's pass also gives the Jacobian
  Stage stage_;
};

}  // namespace viscofilm
