#include "viscofilm/results/diagnostics.hpp"

#include <algorithm>

#include "equations/ledger.hpp"
#include "results/adaptive_gauge.hpp"
#include "results/depth_gauge.hpp"
#include "results/forest_gauge.hpp"
#include "results/line_gauge.hpp"
#include "results/surface_gauge.hpp"

namespace viscofilm {
namespace {

struct RankShare {
  Diagnostics values;
  double steepness = 0;
};

// NOLINTNEXTLINE(readability-non-const-parameter): the signature is MPI's
void merge_shares(void* from, void* into, int* count, MPI_Datatype* /*type*/) {
  for (int k = 0; k < *count; ++k) {
    const auto& [part, part_steepness] = static_cast<const RankShare*>(from)[k];
    auto& [sum, steepness] = static_cast<RankShare*>(into)[k];
    sum.mass += part.mass;
    sum.energy += part.energy;
    sum.h_min = std::min(sum.h_min, part.h_min);
    sum.h_max = std::max(sum.h_max, part.h_max);
    sum.max_relative_rate = std::max(sum.max_relative_rate, part.max_relative_rate);
    sum.max_cell_jump = std::max(sum.max_cell_jump, part.max_cell_jump);
    if (part_steepness >= steepness) {
      steepness = part_steepness;
      sum.contact_line = part.contact_line;
      sum.dynamic_angle = part.dynamic_angle;
    }
  }
}

struct ShareReduction {
  MPI_Datatype type = MPI_DATATYPE_NULL;
  MPI_Op operation = MPI_OP_NULL;

  ShareReduction() {
    MPI_Type_contiguous(sizeof(RankShare) / sizeof(double), MPI_DOUBLE, &type);
    MPI_Type_commit(&type);
    MPI_Op_create(merge_shares, /*commute=*/0, &operation);
  }
};

/// Adds what the fields of a `Ledger` hold to another gauge's measurements.
class LedgerGauge final : public Gauge {
 public:
  LedgerGauge(const Grid& grid, std::unique_ptr<Gauge> film)
      : grid_(grid), film_(std::move(film)) {}

  Diagnostics measure(Vec state, Vec previous, double step) override {
    Diagnostics found = film_->measure(state, previous, step);
    std::array sums{local_sum(Ledger::evaporated, state), local_sum(Ledger::outflow, state)};
    MPI_Allreduce(MPI_IN_PLACE, sums.data(), sums.size(), MPI_DOUBLE, MPI_SUM, grid_.comm());
    std::tie(found.evaporated, found.outflow) = std::tuple_cat(sums);
    return found;
  }

 private:
  [[nodiscard]] double local_sum(std::string_view name, Vec state) const {
    const petsc::ReadArray values(state);
    long double sum = 0;
    for (int field = 0; field < grid_.fields(); ++field) {
      const char* its_name = nullptr;
      petsc::check(DMDAGetFieldName(grid_.dm(), field, &its_name));
      if (its_name != name) continue;
      for (std::ptrdiff_t k = field; k < values.size(); k += grid_.fields()) sum += values[k];
    }
    return static_cast<double>(sum);
  }

  const Grid& grid_;
  std::unique_ptr<Gauge> film_;
};

std::unique_ptr<Gauge> make_film_gauge(const Equation& equation) {
  const Domain& domain = equation.problem().domain;
  if (equation.problem().fluid.resolved_in_depth()) return depth::make_depth_gauge(equation);
  if (domain.dimension() == 2) return make_surface_gauge(equation);
  if (domain.mesh == Mesh::adaptive) return adaptive::make_mesh_gauge(equation);
  return make_line_gauge(equation);
}

}  // namespace

Diagnostics combine_over_ranks(MPI_Comm comm, const Diagnostics& share, double steepness) {
  static const ShareReduction reduction;
  const RankShare mine{share, steepness};
  RankShare all;
  MPI_Allreduce(&mine, &all, 1, reduction.type, reduction.operation, comm);
  return all.values;
}

std::unique_ptr<Gauge> make_gauge(Equation& equation) {
  if (auto* blocks = dynamic_cast<forest::ForestEquation*>(&equation))
    return forest::make_forest_gauge(*blocks);
  auto film = make_film_gauge(equation);
  if (equation.problem().keeps_mass()) return film;
  return std::make_unique<LedgerGauge>(equation.grid(), std::move(film));
}

}  // namespace viscofilm
