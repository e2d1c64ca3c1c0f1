#include "viscofilm/solver/stall_watch.hpp"

#include <sstream>

#include "viscofilm/petsc/call.hpp"

namespace viscofilm {
namespace {

constexpr int stall_window = 200;  // steps

std::string newton_trouble(SNES snes) {
  SNESConvergedReason reason = SNES_CONVERGED_ITERATING;
  petsc::check(SNESGetConvergedReason(snes, &reason));
  if (reason == SNES_DIVERGED_LINEAR_SOLVE) return "the linear solver does not converge";
  if (reason == SNES_DIVERGED_FUNCTION_DOMAIN) return "the thickness does not stay positive";
  return reason < 0 ? "Newton's method does not converge" : "";
}

}  // namespace

void StallWatch::record(double time, double step, bool troubled) {
  advance_ += step;
  troubled_steps_ += troubled ? 1 : 0;
  if (++steps_ < stall_window) return;
  const bool held_back = troubled_steps_ > stall_window / 5;
  stalled_ = advance_ < 1e-13 * time || (held_back && advance_ < 1e-6 * (problem_.time.end - time));
  steps_ = troubled_steps_ = 0;
  advance_ = 0;
}

std::string StallWatch::explain_failure(TS ts) const {
  SNES snes = nullptr;
  double step = 0;
  petsc::check(TSGetSNES(ts, &snes));
  petsc::check(TSGetTimeStep(ts, &step));
  std::string trouble = newton_trouble(snes);
  if (trouble.empty()) trouble = "the run has stalled";
  std::ostringstream message;
  message.precision(2);
  message << trouble << " with steps of " << step * problem_.scales.time << ". ";
  message << "Try a finer grid, a shorter fixed step or the default solver options";
  return message.str();
}

}  // namespace viscofilm
