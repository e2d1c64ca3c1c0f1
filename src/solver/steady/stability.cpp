// A film's rates span many decades, and shift-and-invert finds only those near its shift. So the
// shift starts above every rate that the film could have, and closes in on the leading one that is
// still unknown. On the way no rate can be passed unseen, since it would stand out from the rest.

#include "solver/steady/stability.hpp"

#include <algorithm>

#include "petsc/log.hpp"
#include "solver/steady/krylov_schur.hpp"
#include "viscofilm/errors.hpp"
#include "viscofilm/model/dispersion.hpp"

namespace viscofilm::steady {
namespace {

using Complex = std::complex<double>;

/// By which the distance from the shift to the next rate shrinks at each try.
constexpr double approach = 15;
constexpr int most_tries = 40;
constexpr int most_modes_sought = 400;

/// No mode grows faster than the most unstable flat film of any of the state's thicknesses.
double rate_above_all(const SteadyFilm& film, const State& state, double across) {
  const Case& problem = film.problem();
  const auto [least, most] = film.extremes(state.values);
  Substrate substrate = problem.substrate;
  if (problem.pattern.kind != PatternKind::none && !substrate.disjoining)
    substrate.contact_angle = 179;
  const double length = problem.domain.length[0];
  const double lowest =
      (std::numbers::pi + (problem.domain.geometry == Geometry::planar ? length : 1) * across) /
      length;
  const int samples = 2 + static_cast<int>(3 * std::log(most / least));
  double fastest = 0;
  for (int sample = 0; sample < samples; ++sample) {
    const Dispersion flat(problem.fluid, substrate, problem.gravity,
                          least * std::pow(most / least, sample / (samples - 1.0)), problem.sources,
                          problem.conditions);
    const double strongest = std::sqrt(std::max(flat.drive(), 0.0) / 2);
    for (const double k : {lowest, strongest}) {
      if (k > 0) fastest = std::max(fastest, std::abs(flat.roots(k).leading));
    }
  }
  return (problem.pattern.kind != PatternKind::none && substrate.disjoining ? 100 : 2) * fastest;
}

/// The highest frequency, in the state's frame, of a wave that could grow on a stretch of it that
/// is nearly flat and longer than the wave.
double frequency_of_stretches(const SteadyFilm& film, const State& state, double across) {
  const Case& problem = film.problem();
  const auto h = [&](std::ptrdiff_t cell) { return state.values[cell * film.fields()]; };
  double highest = 0;
  for (std::ptrdiff_t first = 0, end = 0; first < film.cells(); first = end) {
    while (end < film.cells() && std::abs(h(end) / h(first) - 1) < 0.3) ++end;
    const double extent = static_cast<double>(end - first) * problem.domain.spacing(0);
    const Dispersion flat(problem.fluid, problem.substrate, problem.gravity, h((first + end) / 2),
                          problem.sources, problem.conditions);
    const double k = std::sqrt(std::max(flat.drive(), 0.0));
    if (k * extent > 1 && problem.domain.geometry == Geometry::planar)
      highest = std::max(highest, std::abs(flat.roots(k, across).leading.imag() + state.speed * k));
  }
  return highest;
}

/// The eigenvalues of (by_state + shift · by_rate)⁻¹ by_rate are 1/(shift − rate).
///
/// Its vectors leave out p, which has no rate, and scale a memory to the volume that it holds back.
class ShiftedInverse {
 public:
  ShiftedInverse(SteadyFilm& film, const State& state, double across, BorderedSolver& solver)
      : solver_(solver),
        pencil_(film.linearise(state, cells_, across)),
        fields_(pencil_.by_rate.fields()) {
    if (across == 0) borders_ = borders_of(film, state, pencil_);
    const auto cells = static_cast<double>(film.cells());
    for (std::ptrdiff_t cell = 0; cell < film.cells(); ++cell) {
      // The last cell may have a wall for its face.
      const double* mass_row = pencil_.by_rate.row(std::min(cell, film.cells() - 2), 0) + fields_;
      scales_.push_back(1);
      for (int k = 2; k < fields_; ++k) {
        const bool along = k < film.fields();
        scales_.push_back(std::abs(mass_row[k]) /
                          (along ? cells : 1 + across * film.problem().domain.length[0]));
      }
    }
  }

  bool set_shift(double shift) { return solver_.set_up(pencil_, borders_, shift); }

  void apply(const double* in, double* out) {
    cells_.assign(pencil_.by_rate.cells() * fields_, 0);
    each_entry([&](std::size_t k, std::size_t whole) { cells_[whole] = in[k] / scales_[k]; });
    cells_ = pencil_.by_rate.times(cells_);
    Values sides;
    solver_.solve(cells_, sides);
    each_entry([&](std::size_t k, std::size_t whole) { out[k] = cells_[whole] * scales_[k]; });
  }

  /// The nearby modes, and a little of every other.
  [[nodiscard]] Values start(const Modes& nearby) const {
    Values vector(scales_.size());
    for (std::size_t cell = 0; cell < vector.size() / (fields_ - 1); ++cell) {
      double& h = vector[cell * (fields_ - 1)];
      h = std::sin(static_cast<double>(cell * cell % 100'003 + cell));
      for (const Mode& mode : nearby) h += mode.real[cell] + mode.imaginary[cell];
    }
    return vector;
  }

  [[nodiscard]] Mode mode_of(const Eigenpair& pair, double shift) const {
    const auto h = [&](std::size_t k) { return Complex(pair.real[k], pair.imaginary[k]); };
    Complex largest = 0;
    // Of two equal peaks the first is taken, whatever round-off says.
    for (std::size_t k = 0; k < scales_.size(); k += fields_ - 1) {
      if (std::norm(h(k)) > std::norm(largest) * (1 + 1e-6)) largest = h(k);
    }
    Mode mode{shift - 1.0 / pair.value, {}, {}};
    const Complex factor = largest == 0.0 ? 0.0 : 1.0 / largest;
    for (std::size_t k = 0; k < scales_.size(); k += fields_ - 1) {
      mode.real.push_back((h(k) * factor).real());
      mode.imaginary.push_back((h(k) * factor).imag());
    }
    return mode;
  }

 private:
  template <class Visit>
  void each_entry(const Visit& visit) const {
    for (std::size_t k = 0, first = 0; k < scales_.size(); first += fields_) {
      visit(k++, first);
      for (int field = 2; field < fields_; ++field) visit(k++, first + field);
    }
  }

  BorderedSolver& solver_;
  Values cells_;
  Pencil pencil_;
  int fields_;
  std::vector<Border> borders_;
  Values scales_;
};

/// Adds the modes of one shift, but for those that an earlier one has found. Between periodic ends,
/// each wave on a flat film at rest is there as a cosine and as a sine, which Krylov methods miss.
void merge(Modes& known, Modes found, double shift, bool doubled) {
  std::vector<bool> matched(known.size());
  for (Mode& mode : found) {
    const double reach = 1e-6 * std::abs(shift - mode.rate);
    if (doubled && std::abs(mode.rate.imag()) < reach) mode.rate.imag(0);
    std::size_t twin = 0;
    while (twin < known.size() && !((doubled || (twin < matched.size() && !matched[twin])) &&
                                    std::abs(known[twin].rate - mode.rate) < reach))
      ++twin;
    if (twin < matched.size()) matched[twin] = true;
    if (twin < known.size()) {
      if (!doubled) known[twin] = std::move(mode);  // the nearer shift is the more accurate
      continue;
    }
    known.push_back(mode);
    const auto [least, most] = std::ranges::minmax(mode.real);
    if (!doubled || mode.rate.imag() != 0 || most - least < 1) continue;
    Values slope(mode.real.size());
    for (std::size_t k = 0; k < slope.size(); ++k)
      slope[k] =
          mode.real[(k + 1) % slope.size()] - mode.real[(k + slope.size() - 1) % slope.size()];
    std::ranges::fill(mode.real, 0);
    add_scaled(mode.real, 1 / std::ranges::max(slope), slope);
    known.push_back(std::move(mode));
  }
  std::ranges::stable_sort(known, std::greater(), [](const Mode& mode) {
    return std::pair{mode.rate.real(), mode.rate.imag()};
  });
}

/// Gathers the modes of one state, shift by shift.
class Search {
 public:
  Search(SteadyFilm& film, const State& state, BorderedSolver& solver, int wanted, double across,
         const Modes& nearby)
      : inverse_(film, state, across, solver),
        start_(inverse_.start(nearby)),
        doubled_(film.problem().domain.periodic(0) && film.is_flat(state.values)),
        wanted_(wanted),
        most_(static_cast<int>(std::min<std::ptrdiff_t>(film.cells() - 2, most_modes_sought))) {}

  void close_in(double shift, bool moving) {
    // Waves will need a wider search, which is cheaper made at once.
    int ask = moving ? 2 * wanted_ : wanted_;
    bool patient = false;
    for (int tries = 0; tries < most_tries && missing() > 0; ++tries) {
      const auto next = look(shift, ask, patient);
      if (!next) {
        ask = 2 * ask + 2;
        continue;
      }
      if (patient) break;
      const double gap = std::abs(shift - next->real());
      const double closer =
          std::max({gap / approach, std::abs(next->imag()), 1e-7 * std::abs(*next)});
      patient = closer > gap / 2;
      if (!patient) shift = next->real() + closer;
      // Those that are known come again, if they lie about as near as the next few.
      ask = missing() + count_within(patient ? INFINITY : approach / 2 * closer, shift);
    }
  }

  /// A wave of high frequency lies far from a real shift, even if it grows. So this widens the
  /// search until it reaches well beyond the frequencies of the leading modes, and beyond `least`.
  void widen(double least) {
    for (int ask = 0; !modes_.empty() && ask < most_;) {
      double frequency = least;
      for (std::size_t k = 0; k < kept(); ++k)
        frequency = std::max(frequency, 1.5 * std::abs(modes_[k].rate.imag()));
      const Complex corner(modes_[kept() - 1].rate.real(), frequency);
      if (frequency == 0 || std::abs(corner - shift_) <= radius_) return;
      const double shift = std::max(shift_, modes_[0].rate.real() + frequency / 4);
      ask = std::max(count_within(std::abs(corner - shift), shift), ask) * 3 / 2 + 4;
      if (look(shift, ask, true)) return;  // the rest are too crowded
    }
  }

  Modes leading() && {
    if (unstable_count(modes_) == std::ssize(modes_))
      throw SolverFailure("no decaying mode was found, so the stability of the state is not known");
    modes_.resize(kept());
    return std::move(modes_);
  }

 private:
  [[nodiscard]] int missing() const {
    return std::min(std::max(wanted_, unstable_count(modes_) + 2), most_) -
           static_cast<int>(modes_.size());
  }
  /// The two of a complex pair stay together.
  [[nodiscard]] std::size_t kept() const {
    const std::size_t count = modes_.size() + std::min(missing(), 0);
    return count < modes_.size() && modes_[count - 1].rate.imag() > 0 ? count + 1 : count;
  }
  [[nodiscard]] int count_within(double radius, double shift) const {
    return static_cast<int>(std::ranges::count_if(
        modes_, [&](const Mode& mode) { return std::abs(mode.rate - shift) < radius; }));
  }

  /// Returns an estimate of the first rate that it was asked for and has not found.
  std::optional<Complex> look(double shift, int ask, bool patient) {
    if (!inverse_.set_shift(shift) && !inverse_.set_shift(shift *= 1.01))
      throw SolverFailure("the eigenproblem of the state is singular");
    const Dominant found =
        dominant_eigenpairs([&](const double* in, double* out) { inverse_.apply(in, out); }, start_,
                            std::min(ask, most_), patient);
    Modes more;
    shift_ = shift;
    radius_ = 0;
    for (const Eigenpair& pair : found.converged) {
      if (pair.value == 0.0) continue;
      more.push_back(inverse_.mode_of(pair, shift));
      radius_ = std::max(radius_, 1 / std::abs(pair.value));
    }
    merge(modes_, std::move(more), shift, doubled_);
    if (!found.next) return std::nullopt;
    return shift - 1.0 / *found.next;
  }

  ShiftedInverse inverse_;
  Values start_;
  bool doubled_;
  int wanted_, most_;
  Modes modes_;
  double shift_ = 0, radius_ = 0;  // of the disc in which the last look has found every rate
};

}  // namespace

int unstable_count(const Modes& modes) {
  return static_cast<int>(std::ranges::count_if(modes, [&](const Mode& mode) {
    return mode.rate.real() > 1e-8 * std::abs(modes.back().rate);
  }));
}

Modes leading_modes(SteadyFilm& film, const State& state, BorderedSolver& solver, int wanted,
                    double across, const Modes& nearby) {
  static const petsc::LogEvent event("SteadyModes");
  const petsc::LogEvent::Scope timed(event);
  Search search(film, state, solver, wanted, across, nearby);
  search.close_in(
      rate_above_all(film, state, across),
      std::ranges::any_of(nearby, [](const Mode& mode) { return mode.rate.imag() != 0; }));
  search.widen(frequency_of_stretches(film, state, across));
  return std::move(search).leading();
}

}  // namespace viscofilm::steady
