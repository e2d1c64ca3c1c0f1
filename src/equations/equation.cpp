#include "viscofilm/equations/equation.hpp"

#include <algorithm>
#include <cmath>
#include <deque>

#include "equations/adaptive/adaptive_equation.hpp"
#include "equations/line/line_equation.hpp"
#include "equations/surface/surface_equation.hpp"
#include "model/pack.hpp"

namespace viscofilm {
namespace {

template <class Real>
struct Extremes {
  Real relative{}, h_max{};
  Real h_min = simd::broadcast<Real>(std::numeric_limits<double>::infinity());
  Real least = h_min, most = -h_min;
  Real sum{};  // shows a NaN, which the comparisons would drop

  void add(Real change, Real h) {
    least = simd::smaller(change, least);
    most = simd::larger(change, most);
    relative = simd::larger(simd::magnitude(change / h), relative);
    h_min = simd::smaller(h, h_min);
    h_max = simd::larger(h, h_max);
    sum += h;
  }

  void merge_into(ChangeSize& size) const {
    for (int lane = 0; lane < simd::width<Real>; ++lane) {
      size.least = std::min(size.least, simd::lane_of(least, lane));
      size.most = std::max(size.most, simd::lane_of(most, lane));
      size.absolute = std::max({size.absolute, -size.least, size.most});
      size.relative = std::max(size.relative, simd::lane_of(relative, lane));
      size.h_max = std::max(size.h_max, simd::lane_of(h_max, lane));
      const bool finite = std::isfinite(simd::lane_of(sum, lane));
      size.h_min = std::min(size.h_min, finite ? simd::lane_of(h_min, lane) : 0);
    }
  }
};

ChangeSize size_of(const simd::Running<Extremes>& extremes) {
  ChangeSize size;
  extremes.wide.merge_into(size);
  extremes.narrow.merge_into(size);
  return size;
}

}  // namespace

ChangeSize Equation::subtract(Vec update, Vec state) const {
  const petsc::ReadArray update_array(update);
  const petsc::WriteArray state_array(state);
  const double* changes = update_array.data();
  double* values = state_array.data();
  const std::ptrdiff_t fields = grid().fields();
  simd::Running<Extremes> extremes;
  simd::for_each(0, grid().owned_cells(), [&]<class Real>(Real, std::ptrdiff_t cell) {
    const double* change = changes + cell * fields;
    double* value = values + cell * fields;
    const Real h_change = simd::load_pair<Real>(change, fields).first;
    extremes.of<Real>().add(h_change, simd::load_pair<Real>(value, fields).first - h_change);
    for (std::ptrdiff_t at = 0; at < fields * simd::width<Real>; at += simd::width<Real>) {
      simd::store(value + at, simd::load<Real>(value + at) - simd::load<Real>(change + at));
    }
  });
  return size_of(extremes);
}

ChangeSize Equation::measure(Vec state, std::span<const Vec> vectors,
                             std::span<const double> weights) const {
  const petsc::ReadArray values(state);
  const std::deque<petsc::ReadArray> arrays(vectors.begin(), vectors.end());
  std::vector<const double*> terms(arrays.size());
  std::ranges::transform(arrays, terms.begin(), &petsc::ReadArray::data);
  const std::ptrdiff_t fields = grid().fields();
  simd::Running<Extremes> extremes;
  simd::for_each(0, grid().owned_cells(), [&]<class Real>(Real, std::ptrdiff_t cell) {
    Real change{};
    for (std::size_t k = 0; k < terms.size(); ++k) {
      change += weights[k] * simd::load_pair<Real>(terms[k] + cell * fields, fields).first;
    }
    extremes.of<Real>().add(change,
                            simd::load_pair<Real>(values.data() + cell * fields, fields).first);
  });
  return size_of(extremes);
}

std::unique_ptr<Equation> make_equation(MPI_Comm comm, const Case& problem) {
  if (problem.domain.dimension() == 2) return std::make_unique<SurfaceEquation>(comm, problem);
  if (problem.domain.mesh == Mesh::adaptive) {
    return std::make_unique<adaptive::AdaptiveEquation>(comm, problem);
  }
  return std::make_unique<LineEquation>(comm, problem);
}

}  // namespace viscofilm
