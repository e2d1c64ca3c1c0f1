#include "results/surface_gauge.hpp"

#include <algorithm>
#include <cmath>

#include "case/model_of.hpp"
#include "equations/cell_ground.hpp"
#include "equations/surface/surface_faces.hpp"
#include "petsc/log.hpp"

namespace viscofilm {
namespace {

class SurfaceGauge : public Gauge {
 public:
  explicit SurfaceGauge(const Equation& equation)
      : grid_(equation.grid()),
        model_(model_of(equation.problem())),
        ground_(equation.problem(), model_, grid_),
        patch_(grid_),
        film_(patch_.array<Block>()) {}

  Diagnostics measure(Vec state, Vec previous, double step) override {
    static const petsc::LogEvent event("SurfaceGauge");
    const petsc::LogEvent::Scope timed(event);
    gather_film(grid_, patch_, petsc::ReadArray(state).data(), film_);
    const petsc::ReadArray before(previous);
    const SurfaceFaces faces(model_, grid_, patch_, film_);

    Diagnostics sum{.h_min = std::numeric_limits<double>::infinity()};
    // Summing by rows keeps the round-off of a large grid below the changes of interest.
    double row_mass = 0;
    double row_energy = 0;
    patch_.each_cell([&](int column, int row, std::ptrdiff_t place, std::ptrdiff_t owned) {
      const double h = film_[place].h;
      row_mass += h;
      const double x = grid_.x().centre(grid_.x().first + column);
      const double y = grid_.y().centre(grid_.y().first + row);
      double energy = model_.bulk_energy(h, ground_.wetting(owned), grid_.x().periodic ? 0 : x) +
                      h * (ground_.pressure(owned) + model_.spin_potential(x * x + y * y));
      for (int d = 0; d < 2; ++d) {
        const double inverse_gap = faces.after(d, column, row, place).inverse_gap;
        const double next = inverse_gap > 0 ? film_[place + faces.step(d)].h : h;
        energy += Model::surface_energy((next - h) * inverse_gap);
        sum.max_cell_jump = std::max(sum.max_cell_jump, std::abs(next - h) / std::min(next, h));
      }
      row_energy += energy;
      sum.h_min = std::min(sum.h_min, h);
      sum.h_max = std::max(sum.h_max, h);
      sum.max_relative_rate =
          std::max(sum.max_relative_rate, std::abs(h - before[owned * grid_.fields()]) / h);
      if (column + 1 < grid_.x().owned) return;
      sum.mass += std::exchange(row_mass, 0);
      sum.energy += std::exchange(row_energy, 0);
    });
    sum.mass *= grid_.x().spacing * grid_.y().spacing;
    sum.energy = sum.energy * grid_.x().spacing * grid_.y().spacing + ground_.surface_energy();
    sum.max_relative_rate = step > 0 ? sum.max_relative_rate / step : 0;
    return combine_over_ranks(grid_.comm(), sum);
  }

 private:
  const Grid& grid_;
  Model model_;
  CellGround ground_;
  Patch patch_;
  std::vector<Block> film_;
};

}  // namespace

std::unique_ptr<Gauge> make_surface_gauge(const Equation& equation) {
  return std::make_unique<SurfaceGauge>(equation);
}

}  // namespace viscofilm
