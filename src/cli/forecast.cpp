#include "cli/forecast.hpp"

#include <utility>

namespace viscofilm {

std::optional<double> Forecast::note(double seconds, double advance, double time_left) {
  advance_ += advance;
  if (seconds < stretch_ends_) return std::nullopt;
  const double pace =
      std::exchange(advance_, 0) / (seconds - std::exchange(stretch_began_, seconds));
  stretch_ends_ = 2 * seconds;
  const bool quickens = pace > 1.5 * std::exchange(last_pace_, pace);
  const double rest = time_left / pace;
  // The first seconds are often those of a rupture, after which the steps grow again.
  const double far_longer = (seconds < 15 ? 3000 : 30) * seconds;
  if (quickens || rest < far_longer || rest < 10 * told_) return std::nullopt;
  return told_ = rest;
}

}  // namespace viscofilm
