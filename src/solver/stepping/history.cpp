#include "solver/stepping/history.hpp"

#include <algorithm>
#include <optional>

#include "model/pack.hpp"
#include "petsc/log.hpp"
#include "solver/stepping/step_formula.hpp"

namespace viscofilm {
namespace {

constexpr std::size_t most_terms = highest_order + 1;

struct Combination {
  std::array<const double*, most_terms> terms{};
  std::array<PastWeights, 2> weights{};
  std::array<double*, 2> out{};
  std::ptrdiff_t size = 0;
};

/// The count is a constant so that the weights stay in registers.
template <std::size_t Count>
VISCOFILM_FLATTEN void combine_terms(std::size_t count, const Combination c) {
  if constexpr (Count > 1) {
    if (count < Count) return combine_terms<Count - 1>(count, c);
  }
  simd::for_each(0, c.size, [&]<class Real>(Real, std::ptrdiff_t i) {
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

History::History(const Grid& grid, std::size_t capacity) {
  for (std::size_t k = 0; k <= capacity; ++k) {
    vectors_.push_back(grid.vector());
    order_.push_back(vectors_.back());
  }
}

void History::accept(double step) {
  std::rotate(order_.begin(), order_.end() - 1, order_.end());
  for (double& time : times_) time -= step;
  times_.insert(times_.begin(), 0);
  times_.resize(std::min(times_.size(), capacity()));
}

void History::retract() {
  std::rotate(order_.begin(), order_.begin() + 1, order_.end());
  times_.erase(times_.begin());
  const double newest = times_.front();
  for (double& time : times_) time -= newest;
}

void History::interpolate(double time, std::size_t points, Vec state) const {
  points = std::min(points, times_.size());
  const PastWeights weights = polynomial_weights(times().first(points), time);
  combine(states().first(points), {weights, weights}, {state, state});
}

void combine(std::span<const Vec> vectors, const std::array<std::span<const double>, 2>& weights,
             const std::array<Vec, 2>& out) {
  static const petsc::LogEvent event("FilmPredict");
  const petsc::LogEvent::Scope timed(event);
  Combination combination;
  std::array<std::optional<petsc::ReadArray>, most_terms> terms;
  for (std::size_t k = 0; k < vectors.size(); ++k) {
    combination.terms[k] = terms[k].emplace(vectors[k]).data();
    for (int j = 0; j < 2; ++j) combination.weights[j][k] = weights[j][k];
  }
  const petsc::WriteArray first(out[0]);
  std::optional<petsc::WriteArray> second;
  combination.out = {first.data(), out[1] == out[0] ? first.data() : second.emplace(out[1]).data()};
  combination.size = first.size();
  combine_terms<most_terms>(vectors.size(), combination);
}

}  // namespace viscofilm
