#pragma once

#include <optional>

namespace viscofilm {

/// Notices a run that will take far longer than it has so far.
///
/// It compares stretches of wall time, each as long as all before. Steps often grow by decades, so
/// it speaks only if the pace has not risen from one stretch to the next.
class Forecast {
 public:
  /// The seconds that the rest would take at the present pace, if that is news.
  std::optional<double> note(double seconds, double advance, double time_left);

 private:
  double stretch_began_ = 0, stretch_ends_ = 4;
  double advance_ = 0;    // in this stretch
  double last_pace_ = 0;  // model time in a second
  double told_ = 0;
  bool dropped_ = false;  // the pace, in the last stretch
};

}  // namespace viscofilm
