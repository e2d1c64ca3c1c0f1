#pragma once

#include <petscts.h>

#include <string>

#include "viscofilm/case/case.hpp"

namespace viscofilm {

/// Tells a run that can no longer get anywhere from one that is only slow, and says why.
class StallWatch {
 public:
  explicit StallWatch(const Case& problem) : problem_(problem) {}

  /// Listens for failures of Newton's method. The watch must then stay where it is.
  void attach(TS ts);
  /// An accepted step, and the attempts rejected before it.
  void record(double time, double step, int rejections);
  [[nodiscard]] bool stalled() const { return stalled_; }

  /// The cause of a stall or of a failed step, and what to do about it.
  [[nodiscard]] std::string explain_failure(TS ts) const;

 private:
  const Case& problem_;
  int steps_ = 0, failures_ = 0, rejections_ = 0;  // in the present window
  SNESConvergedReason last_failure_ = SNES_CONVERGED_ITERATING;
  double time_ = 0, advance_ = 0;
  bool stalled_ = false;
};

}  // namespace viscofilm
