#include "results/frame_times.hpp"

#include <algorithm>
#include <cmath>
#include <limits>

namespace viscofilm {
namespace {

constexpr double never = std::numeric_limits<double>::infinity();
constexpr double same_time = 1 + 1e-13;

/// The first k ≥ 0 for which the rising `time_of(k)` is after `time`, from a close guess.
template <class Rule>
double first_index_after(double time, double guess, Rule time_of) {
  double k = std::max(0.0, std::floor(guess) - 1);
  while (time_of(k) <= time) ++k;
  return k;
}

/// Calls `visit(k, time_of)` with the first index after `time` of each repeating rule.
template <class Visit>
void for_each_rule(const Output& rules, double end, double time, Visit visit) {
  const auto follow = [&](double guess, auto time_of) {
    visit(first_index_after(time, guess, time_of), time_of);
  };
  if (rules.every > 0) follow(time / rules.every, [&](double k) { return k * rules.every; });
  if (const auto frames = static_cast<double>(rules.frames); frames > 0) {
    follow(time / end * frames, [&](double k) { return k * end / frames; });
  }
  if (rules.per_decade > 0 && rules.first_time > 0) {
    follow(rules.per_decade * std::log10(time / rules.first_time),
           [&](double k) { return rules.first_time * std::pow(10, k / rules.per_decade); });
  }
}

}  // namespace

FrameTimes::FrameTimes(const Case& problem)
    : rules_(problem.output),
      end_(problem.time.end),
      stop_at_rupture_(problem.time.stop_at == StopAt::rupture),
      stop_{never} {
  std::ranges::sort(rules_.times);
  std::ranges::sort(rules_.after_rupture);
}

void FrameTimes::set_rupture(Instant time) {
  rupture_ = time;
  if (stop_at_rupture_)
    stop_ = time.plus(rules_.after_rupture.empty() ? 0 : rules_.after_rupture.back());
}

Instant FrameTimes::next_after(Instant time) const {
  const Instant last = std::min(Instant{end_}, stop_);
  if (time >= last) return {never};
  const double after = time.rounded() * same_time;
  double ruled = never;
  for_each_rule(rules_, end_, after,
                [&](double k, auto time_of) { ruled = std::min(ruled, time_of(k)); });
  // Of two equal times the one that the user wrote wins.
  const auto listed = std::ranges::upper_bound(rules_.times, after);
  if (listed != rules_.times.end() && *listed <= ruled * same_time) ruled = *listed;
  const Instant next = ruled * same_time >= last.rounded() ? last : Instant{ruled};
  if (!rupture_) return next;

  // These may lie closer together than the round-off of the time itself.
  for (const double delay : rules_.after_rupture) {
    const Instant delayed = rupture_->plus(delay);
    const double round_off = (same_time - 1) * std::abs(delayed.offset);
    if (delayed - time > round_off) return next - delayed > round_off ? delayed : next;
  }
  return next;
}

std::uint64_t FrameTimes::count_after(double time) const {
  double count = 0;
  const auto before_end = end_ / same_time;
  for_each_rule(rules_, end_, before_end, [&](double k, auto) { count += k; });
  for_each_rule(rules_, end_, std::min(time, before_end), [&](double k, auto) { count -= k; });
  const auto to_come = [&](double at) { return at > time && at < before_end; };
  const auto listed = std::ranges::count_if(rules_.times, to_come) +
                      std::ranges::count_if(rules_.after_rupture, [&](double delay) {
                        return !rupture_ || to_come(rupture_->plus(delay).rounded());
                      });
  return static_cast<std::uint64_t>(count) + listed + 1;
}

}  // namespace viscofilm
