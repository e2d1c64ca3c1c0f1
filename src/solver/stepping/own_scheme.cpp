#include "solver/stepping/own_scheme.hpp"

#include <petsc/private/tsimpl.h>

namespace viscofilm {

using petsc::check;

OwnScheme::OwnScheme(const SolverChoice& choice, Equation& equation, Jacobian& jacobian)
    : choice_(choice),
      equation_(equation),
      jacobian_(jacobian),
      fused_(choice.exact_newton && !choice.assembled) {}

void OwnScheme::register_types() {
  for (const char* type : {theta_type, bdf_type, midpoint_type}) check(TSRegister(type, create));
}

void OwnScheme::attach(TS ts) { check(TSSetApplicationContext(ts, this)); }

OwnScheme& OwnScheme::of(TS ts) {
  OwnScheme* self = nullptr;
  check(TSGetApplicationContext(ts, &self));
  return *self;
}

PetscErrorCode OwnScheme::create(TS ts) {
  ts->usessnes = PETSC_TRUE;
  ts->default_adapt_type = TSADAPTBASIC;
  ts->ops->step = [](TS self) { return petsc::guarded([&] { of(self).step(self); }); };
  ts->ops->snesfunction = [](SNES, Vec state, Vec residual, TS self) {
    return petsc::guarded([&] {
      OwnScheme& scheme = of(self);
      if (scheme.fused_) {
        scheme.equation_.linearise(scheme.stage_at(state), scheme.stage_.scale, residual);
      } else {
        scheme.equation_.residual(scheme.stage_at(state), residual);
      }
    });
  };
  ts->ops->snesjacobian = [](SNES, Vec state, Mat system, Mat entries, TS self) {
    return petsc::guarded([&] {
      OwnScheme& scheme = of(self);
      if (!scheme.fused_)
        scheme.equation_.linearise(scheme.stage_at(state), scheme.stage_.scale, nullptr);
      scheme.jacobian_.publish(system, entries);
    });
  };
  ts->ops->evaluatewlte = [](TS self, NormType, PetscInt* order, double* error) {
    return petsc::guarded([&] {
      const auto [size, its_order] = of(self).estimate_error(self->time_step);
      if (order != nullptr) *order = its_order + 1;
      *error = size;
    });
  };
  ts->ops->view = [](TS self, PetscViewer viewer) {
    return petsc::guarded([&] {
      PetscBool text = PETSC_FALSE;
      check(PetscObjectTypeCompare(petsc::object(viewer), PETSCVIEWERASCII, &text));
      if (text != PETSC_FALSE)
        check(PetscViewerASCIIPrintf(viewer, "  %s\n", of(self).choice_.scheme().c_str()));
    });
  };
  return petsc::success;
}

void OwnScheme::solve_stage(TS ts, const Stage& stage, Vec right_side) {
  stage_ = stage;
  check(SNESSolve(ts->snes, right_side, stage.state));
  PetscInt newton_iterations = 0;
  PetscInt krylov_iterations = 0;
  check(SNESGetIterationNumber(ts->snes, &newton_iterations));
  check(SNESGetLinearSolveIterations(ts->snes, &krylov_iterations));
  ts->snes_its += newton_iterations;
  ts->ksp_its += krylov_iterations;
}

}  // namespace viscofilm
