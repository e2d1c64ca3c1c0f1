#include "solver/steady/branch.hpp"

#include <algorithm>

#include "case/built_with.hpp"
#include "case/text.hpp"
#include "solver/root_finding.hpp"

namespace viscofilm::steady {
namespace {

constexpr double shortest_step = 1e-9;
/// The cosine of the sharpest turn in one step. With more, it could land on another branch.
constexpr double least_alignment = 0.95;
constexpr int most_states_for_each_planned = 100;

State difference(State to, const State& from) {
  advance(to, -1, from);
  return to;
}

}  // namespace

void Branch::add_modes(Waypoint& point, const Modes& nearby) {
  if (!built_with::slepc) return;
  point.modes = leading_modes(*family_.at(point.state.place).film, point.state, solver_,
                              plan_.modes, 0, nearby);
}

std::optional<Waypoint> Branch::step_from(const Waypoint& from, double distance, int* iterations) {
  State guess = from.state;
  advance(guess, distance, from.tangent);
  if (!bend_.values.empty()) advance(guess, distance * distance / 2, bend_);
  const auto inside = [](const State& state) { return state.place >= 0 && state.place <= 1; };
  std::optional<Corrector::Found> found;
  if (inside(guess)) {
    found = corrector_.correct(guess, &from.tangent);
    if (!found) return std::nullopt;
    guess = found->state;
  }
  if (!inside(guess)) {
    const double end = guess.place > 1 ? 1 : 0;
    const State whole = difference(guess, from.state);
    advance(guess, (end - guess.place) / whole.place, whole);
    guess.place = end;
    const State onward{Values(guess.values.size()), 0, end > 0 ? 1.0 : -1.0};
    found = corrector_.correct(guess, &onward);
    if (!found) return std::nullopt;
    found->state.place = end;
  }
  if (iterations != nullptr) *iterations = found->iterations;
  State tangent = arclength(found->state).unit(found->tangent);
  return Waypoint{std::move(found->state), std::move(tangent)};
}

std::optional<Waypoint> Branch::locate(const Waypoint& from, const Waypoint& to, bool needs_modes,
                                       const std::function<double(const Waypoint&)>& measure) {
  const double sign = measure(from) > measure(to) ? 1 : -1;
  const double scale = std::abs(measure(from) - measure(to));
  const double distance =
      arclength(from.state).along(from.tangent, difference(to.state, from.state));
  Waypoint best = std::abs(measure(from)) < std::abs(measure(to)) ? from : to;
  int tries = 0;
  // A value of zero ends the search.
  locate_zero({0, sign * measure(from)}, {distance, sign * measure(to)}, [&](double at) {
    auto point = step_from(from, at);
    if (!point || ++tries > 20) return 0.0;
    if (needs_modes) add_modes(*point, from.modes);
    const double value = measure(*point);
    if (std::abs(value) < std::abs(measure(best))) best = std::move(*point);
    return std::abs(value) > 1e-6 * scale ? sign * value : 0.0;
  });
  if (std::abs(measure(best)) > 1e-2 * scale) return std::nullopt;
  if (best.modes.empty()) add_modes(best, from.modes);
  return best;
}

std::vector<Waypoint> Branch::marks_between(const Waypoint& from, const Waypoint& to) {
  const auto growth = [](const Waypoint& point, std::size_t mode) {
    return point.modes[std::min(mode, point.modes.size() - 1)].rate.real();
  };
  const auto distance = [&](const Waypoint& point) {
    return arclength(from.state).along(from.tangent, difference(point.state, from.state));
  };
  std::optional<Waypoint> fold;
  if ((from.tangent.place > 0) != (to.tangent.place > 0))
    fold = locate(from, to, false, [](const Waypoint& point) { return point.tangent.place; });

  std::vector<Waypoint> marks;
  const auto [fewer, more] = std::minmax({unstable_count(from.modes), unstable_count(to.modes)});
  for (int mode = fewer; mode < more && !(fold && more == fewer + 1); ++mode) {
    const Waypoint& growing = unstable_count(to.modes) == more ? to : from;
    if (mode > fewer && growth(growing, mode) == growth(growing, mode - 1)) continue;  // a pair
    auto mark = locate(from, to, true, [&](const Waypoint& point) { return growth(point, mode); });
    if (!mark ||
        (!marks.empty() &&
         std::abs(distance(*mark) - distance(marks.back())) < 1e-3 * distance(to)) ||
        (fold && std::abs(distance(*mark) - distance(*fold)) < 1e-3 * distance(to)))
      continue;
    mark->crossing = std::min<std::size_t>(mode, mark->modes.size() - 1);
    mark->mark =
        mark->modes[mark->crossing].rate.imag() != 0 ? Mark::oscillatory : Mark::branch_point;
    marks.push_back(std::move(*mark));
  }
  if (fold) marks.emplace_back(std::move(*fold)).mark = Mark::fold;
  std::ranges::sort(marks, {}, distance);
  return marks;
}

void Branch::turn(Waypoint& mark) {
  const auto film = family_.at(mark.state.place).film;
  const Mode& mode = mark.modes[mark.crossing];
  const auto as_state = [&](const Values& h) {
    State state{Values(mark.state.values.size())};
    for (std::size_t cell = 0; cell < h.size(); ++cell)
      state.values[cell * film->fields()] = h[cell];
    return state;
  };
  State direction = as_state(mode.real);
  if (mark.mark == Mark::oscillatory) {
    if (!film->problem().domain.periodic(0) || !film->is_flat(mark.state.values)) {
      throw SolverFailure(
          "the film begins to oscillate at this point, so no steady branch leaves it. "
          "Give --switch another number, or start a run from here");
    }
    // A wave that travels at this speed has the mode's rate.
    const Values slope = film->slope(direction.values);
    mark.state.speed =
        mode.rate.imag() * dot(slope, as_state(mode.imaginary).values) / dot(slope, slope);
  }
  const Arclength lengths = arclength(mark.state);
  advance(direction, -lengths.along(mark.tangent, direction), mark.tangent);
  mark.tangent = {Values(direction.values.size())};
  advance(mark.tangent, plan_.switch_at > 0 ? 1 : -1, lengths.unit(direction));
  bend_ = {};
  switched_ = true;
}

/// Beyond it come the same states again, mirrored or shifted.
bool Branch::passes_flat_film(const State& from, const State& to) const {
  const auto film = family_.at(from.place).film;
  if (film->is_flat(from.values)) return false;
  if (film->is_flat(to.values)) return true;
  const Values& volumes = film->volumes();
  const double volume = film->volume();
  const std::array means{dot(volumes, from.values) / volume, dot(volumes, to.values) / volume};
  double overlap = 0;
  for (std::size_t k = 0; k < volumes.size(); ++k)
    overlap += volumes[k] * (from.values[k] - means[0]) * (to.values[k] - means[1]);
  const auto [least, most] = film->extremes(from.values);
  return overlap < 0 && most - least < most / 2 && film->is_even();
}

std::string Branch::follow() {
  Waypoint last{corrector_.settle(family_.start())};
  try {
    add_modes(last, {});
  } catch (const SolverFailure&) {
    keep_(last);  // it is a state, whatever its stability
    throw;
  }
  keep_(last);
  if (family_.key().empty()) return "the state is found";
  const auto fail = [&](const std::string& cause) {
    return SolverFailure(text::concat("the branch cannot be followed beyond ", family_.key(), " = ",
                                      family_.parameter(last.state.place), ": ", cause));
  };
  const State onward{Values(last.state.values.size()), 0, 1};
  const auto first = corrector_.correct(last.state, &onward);
  if (!first) throw fail("its first state is a fold or a branch point. Start a little way off");
  last.tangent = arclength(last.state).unit(first->tangent);

  const double longest = 1.0 / plan_.states;
  double step = longest;
  bool turned = false;  // just now, so that the tangent is only a guess
  for (int count = 1; count < most_states_for_each_planned * std::max(plan_.states, 100); ++count) {
    int iterations = 0;
    auto next = step_from(last, step, &iterations);
    const Arclength lengths = arclength(last.state);
    if (!next || (!turned && lengths.along(last.tangent, next->tangent) < least_alignment)) {
      step /= 3;
      if (step < shortest_step)
        throw fail(
            "Newton's method fails however short the step. The grid may be too coarse, or the "
            "branch may end");
      continue;
    }
    if (!turned && passes_flat_film(last.state, next->state)) {
      if (step < longest / 20) return "the branch meets the flat film";
      step /= 3;
      continue;
    }
    add_modes(*next, last.modes);
    const bool after_turn = std::exchange(turned, false);
    for (Waypoint& mark : after_turn ? std::vector<Waypoint>() : marks_between(last, *next)) {
      keep_(mark);
      if (mark.mark == Mark::fold || ++branch_points_ != std::abs(plan_.switch_at)) continue;
      mark.tangent = last.tangent;  // its own could be that of either branch
      turn(mark);
      last = std::move(mark);
      turned = true;
      break;
    }
    if (turned) continue;

    keep_(*next);
    if (next->state.place == 1) return "the end of the range is reached";
    if (next->state.place == 0) return "the branch has turned back to the start of the range";
    bend_ = {Values(onward.values.size())};
    if (!after_turn) advance(bend_, 1 / step, difference(next->tangent, last.tangent));
    last = std::move(*next);
    step = std::min(longest, step * (iterations <= 3 ? 1.5 : iterations <= 4 ? 1.1 : 0.7));
  }
  throw fail("it has not left the range in all these states, and may be a closed loop");
}

}  // namespace viscofilm::steady
