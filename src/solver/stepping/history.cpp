#include "solver/stepping/history.hpp"

#include <algorithm>
#include <optional>

#include "model/pack.hpp"
#include "petsc/log.hpp"
#include "solver/stepping/step_formula.hpp"

namespace viscofilm {
namespace {

struct Terms {
  std::array<const double*, Combination::most_terms> terms;
  std::array<PastWeights, 2> weights;
  std::array<double*, 2> out;
  std::ptrdiff_t begin, end;
};

/// The count is a constant so that the weights stay in registers.
template <std::size_t Count>
VISCOFILM_FLATTEN void combine_terms(std::size_t count, const Terms c) {
  if constexpr (Count > 1) {
    if (count < Count) return combine_terms<Count - 1>(count, c);
  }
  simd::for_each(c.begin, c.end, [&]<class Real>(Real, std::ptrdiff_t i) {
    const Real anchor = simd::load<Real>(c.terms[0] + i);
    Real first{};
    Real second{};
    for (std::size_t k = 1; k < Count; ++k) {
      const Real difference = simd::load<Real>(c.terms[k] + i) - anchor;
      first += c.weights[0][k] * difference;
      second += c.weights[1][k] * difference;
    }
    simd::store(c.out[0] + i, anchor + first);
    simd::store(c.out[1] + i, anchor + second);
  });
}

}  // namespace

History::History(const Grid& grid, std::size_t capacity) : grid_(grid), capacity_(capacity) {
  grow(1);
}

void History::grow(std::size_t count) {
  while (order_.size() < count) order_.push_back(vectors_.emplace_back(grid_.vector()));
}

void History::accept(double step) {
  for (double& time : times_) time -= step;
  times_.insert(times_.begin(), 0);
  times_.resize(std::min(times_.size(), capacity()));
  grow(capacity_ + 1);
  std::rotate(order_.begin(), order_.end() - 1, order_.end());
}

void History::reset(std::span<const double> times) {
  times_.assign(times.begin(), times.end());
  grow(capacity_ + 1);
}

void History::retract() {
  std::rotate(order_.begin(), order_.begin() + 1, order_.end());
  times_.erase(times_.begin());
  const double newest = times_.front();
  for (double& time : times_) time -= newest;
}

void History::fit_grid(const Carry& carry) {
  for (std::size_t k = 0; k < order_.size(); ++k) {
    petsc::OwnedVec& owner = *std::ranges::find(vectors_, order_[k], &petsc::OwnedVec::get);
    owner = k >= 1 && k <= times_.size() ? carry(owner) : grid_.vector();
    order_[k] = owner;
  }
}

void History::interpolate(double time, std::size_t points, Vec state) const {
  points = std::min(points, times_.size());
  const PastWeights weights = polynomial_weights(times().first(points), time);
  Combination polynomial{.count = points, .weights = {weights, weights}, .out = {state, state}};
  std::ranges::copy(states().first(points), polynomial.vectors.begin());
  polynomial.apply();
}

void Combination::apply() const {
  static const petsc::LogEvent event("FilmPredict");
  const petsc::LogEvent::Scope timed(event);
  PetscInt size = 0;
  petsc::check(VecGetLocalSize(out[0], &size));
  Parts(*this).apply(0, size);
}

Combination::Parts::Parts(const Combination& whole) : whole_(whole) {
  for (std::size_t k = 0; k < whole.count; ++k)
    terms_[k] = read_[k].emplace(whole.vectors[k]).data();
  out_[0] = written_[0].emplace(whole.out[0]).data();
  out_[1] = whole.out[1] == whole.out[0] ? out_[0] : written_[1].emplace(whole.out[1]).data();
}

void Combination::Parts::apply(std::ptrdiff_t begin, std::ptrdiff_t end) const {
  combine_terms<most_terms>(whole_.count, {terms_, whole_.weights, out_, begin, end});
}

}  // namespace viscofilm
