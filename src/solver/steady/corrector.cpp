#include "solver/steady/corrector.hpp"

#include <algorithm>

#include "case/text.hpp"
#include "petsc/log.hpp"

namespace viscofilm::steady {
namespace {

/// Shares of h: what Newton may leave, and what round-off may where the state is ill-conditioned.
constexpr double steady_tolerance = 1e-10, round_off_allowance = 1e-7;
/// The share of h by which one damped iteration or one step of the flow may change it.
constexpr double largest_change = 0.4;
constexpr int most_flow_steps = 100'000;

double relative_size(const State& change, const State& state, int fields) {
  double size = std::abs(change.place);
  for (std::size_t k = 0; k < state.values.size(); k += fields)
    size = std::max(size, std::abs(change.values[k] / state.values[k]));
  return std::isfinite(dot(change.values, change.values)) ? size : INFINITY;
}

/// The border of the varied parameter, by a difference towards the middle of its range.
Border parameter_border(Family& family, const State& state, const Values& rows,
                        double& mass_slope) {
  const Family::Member here = family.at(state.place);
  const double step = state.place < 0.5 ? 1e-6 : -1e-6;
  const Family::Member near = family.at(state.place + step);
  mass_slope = ((dot(near.film->volumes(), state.values) - near.mass) -
                (dot(here.film->volumes(), state.values) - here.mass)) /
               step;
  Border border{Values(rows.size()), {}};
  if (near.film == here.film) return border;
  const Values near_rows = near.film->rows(state);
  for (std::size_t k = 0; k < rows.size(); ++k) border.column[k] = (near_rows[k] - rows[k]) / step;
  return border;
}

}  // namespace

void advance(State& state, double amount, const State& change) {
  add_scaled(state.values, amount, change.values);
  state.speed += amount * change.speed;
  state.place += amount * change.place;
}

Arclength::Arclength(const SteadyFilm& film, const State& state) : weights_(film.volumes()) {
  const double square = dot(weighted(state), state.values);
  for (double& weight : weights_) weight /= square;
}

Values Arclength::weighted(const State& direction) const {
  Values found(weights_.size());
  std::ranges::transform(weights_, direction.values, found.begin(), std::multiplies());
  return found;
}

State Arclength::unit(const State& direction) const {
  State found{Values(weights_.size())};
  advance(found, 1 / std::sqrt(along(direction, direction)), direction);
  return found;
}

std::optional<Corrector::Found> Corrector::change_of(State& state, const State* direction,
                                                     double h_shift) {
  static const petsc::LogEvent event("SteadyNewton");
  const petsc::LogEvent::Scope timed(event);
  const Family::Member member = family_.at(state.place);
  SteadyFilm& film = *member.film;
  const bool keeps_mass = film.problem().keeps_mass();
  const bool slides = film.can_slide(state.values);
  if (!slides) state.speed = 0;
  Values rows;
  const Pencil pencil = film.linearise(state, rows);
  std::vector<Border> borders = borders_of(film, state, pencil);
  if (direction != nullptr) {
    double mass_slope = 0;
    borders.push_back(parameter_border(family_, state, rows, mass_slope));
    borders.back().row = Arclength(film, state).weighted(*direction);
    borders.back().by_last = direction->place;
    if (keeps_mass) borders.front().by_last = mass_slope;
  }
  const std::size_t count = borders.size();
  if (!solver_.set_up(pencil, std::move(borders), 0, h_shift)) return std::nullopt;

  const auto solve = [&](Values cells, Values sides) {
    solver_.solve(cells, sides);
    return State{std::move(cells), slides ? sides[keeps_mass ? 1 : 0] : 0,
                 direction != nullptr ? sides.back() : 0};
  };
  Values sides(count);
  if (keeps_mass) sides.front() = member.mass - dot(film.volumes(), state.values);
  for (double& row : rows) row = -row;
  Found found{solve(rows, sides), {}};
  if (direction == nullptr) return found;
  std::ranges::fill(sides, 0);
  sides.back() = 1;
  found.tangent = solve(Values(rows.size()), sides);
  return found;
}

std::optional<Corrector::Found> Corrector::iterate(State state, const State* direction,
                                                   int most_iterations, double least_damping) {
  const int fields = family_.at(0).film->fields();
  double last_size = 0;
  for (int iteration = 1; iteration <= most_iterations; ++iteration) {
    ++newton_iterations_;
    auto found = change_of(state, direction, 0);
    if (!found) break;
    const double size = relative_size(found->state, state, fields);
    const double damping = std::min(largest_change / size, 1.0);
    if (!(damping >= least_damping)) break;
    advance(state, damping, found->state);
    // What is left is about this change times its ratio to the last.
    const bool converging = size < 1e-5 && size * size < steady_tolerance * last_size;
    const bool at_round_off = size < round_off_allowance && iteration > 1 && size > last_size / 4;
    // The first change of h may be nothing, while the speed and the memories still move.
    if (iteration > 1 && (size < steady_tolerance || converging || at_round_off)) {
      if (family_.at(state.place).film->is_at_rest(state)) state.speed = 0;
      return Found{std::move(state), std::move(found->tangent), iteration};
    }
    last_size = size;
  }
  return std::nullopt;
}

std::optional<Corrector::Found> Corrector::correct(State guess, const State* direction) {
  try {
    if (!(family_.at(0).film->extremes(guess.values).first > 0)) return std::nullopt;
    return iterate(std::move(guess), direction, 8, 1);
  } catch (const InputError&) {
    return std::nullopt;  // an iterate has left the range in which the parameter is valid
  }
}

State Corrector::settle(State start) {
  SteadyFilm& film = *family_.at(0).film;
  const double spacing = film.problem().domain.spacing(0);
  // The time in which the thickest cell levels with its neighbours.
  double step = std::pow(spacing, 4) / mobility(film.extremes(start.values).second, 0);
  const double first_step = step;
  for (double next_try = 0;
       flow_steps_ < most_flow_steps && step > 1e-12 * first_step && step < 1e60; ++flow_steps_) {
    if (step > next_try) {
      if (auto found = iterate(start, nullptr, 60, 0.05)) return std::move(found->state);
      next_try = 30 * step;
    }
    const auto change = change_of(start, nullptr, 1 / step);
    const double size = change ? relative_size(change->state, start, film.fields()) : INFINITY;
    if (size <= largest_change) advance(start, 1, change->state);
    step *= std::clamp(largest_change / 2 / size, 0.25, 4.0);
  }
  const double least = film.extremes(start.values).first * film.problem().scales.length;
  throw SolverFailure(
      text::concat("found no steady state: Newton's method fails from the start, and the film has "
                   "not settled in ",
                   flow_steps_, " steps of its flow, with a least thickness of ", least,
                   ". It may have none, or need more cells; a run shows where it goes"));
}

}  // namespace viscofilm::steady
