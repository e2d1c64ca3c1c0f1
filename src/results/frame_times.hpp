#pragma once

#include <cstdint>
#include <optional>

#include "viscofilm/case/case.hpp"
#include "viscofilm/solver/instant.hpp"

namespace viscofilm {

/// The times at which a case wants frames, but for those of `output.on_change`.
class FrameTimes {
 public:
  explicit FrameTimes(const Case& problem);

  /// Adds the frames that follow rupture.
  void set_rupture(Instant time);
  /// Where `stop_at: rupture` ends the run; infinity until that is known.
  [[nodiscard]] Instant stop() const { return stop_; }
  /// The first after `time`, or infinity. Times that differ by round-off count as one.
  [[nodiscard]] Instant next_after(Instant time) const;
  /// A close upper bound on how many follow `time`.
  [[nodiscard]] std::uint64_t count_after(double time) const;

 private:
  Output rules_;
  double end_;
  bool stop_at_rupture_;
  std::optional<Instant> rupture_;
  Instant stop_;
};

}  // namespace viscofilm
