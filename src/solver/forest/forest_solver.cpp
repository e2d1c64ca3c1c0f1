#include "solver/forest/forest_solver.hpp"

#include "equations/condensed_flow.hpp"
#include "grid/forest/borders.hpp"
#include "petsc/log.hpp"
#include "solver/surface/surface_solver.hpp"

namespace viscofilm::forest {

using simd::Pack;

namespace {

double sum_of_lanes(Pack values) {
  double sum = 0;
  for (int lane = 0; lane < simd::lanes; ++lane) sum += values[lane];
  return sum;
}

double cells_in(const BlockMetric& metric) {
  return static_cast<double>(metric.scale) * metric.scale;
}

}  // namespace

ForestSolver::ForestSolver(const ForestEquation& equation, const InnerSolver& inner)
    : equation_(equation),
      cell_area_(equation.problem().domain.spacing(0) * equation.problem().domain.spacing(1)),
      multigrid_(equation.forest().comm(), equation.problem().domain,
                 drift_of(equation.problem(), equation.model()), inner) {}

double ForestSolver::time_scale() const {
  double rate = equation_.jacobian().shift;
  if (equation_.layout().has_sources()) {
    const auto [width, depth] = equation_.problem().domain.length;
    for (const auto& [by_h, by_p] : equation_.jacobian().losses) {
      for (int cell = 0; cell < block_cells; ++cell)
        rate = std::max(rate, std::abs(by_h[cell]) + std::abs(by_p[cell]) / (width * depth));
    }
    MPI_Allreduce(MPI_IN_PLACE, &rate, 1, MPI_DOUBLE, MPI_MAX, equation_.forest().comm());
  }
  return rate > 0 ? 1 / rate : 1;
}

BlockOf<Pack> ForestSolver::mass_coefficients(int block, int cell) const {
  const ForestJacobian& kept = equation_.jacobian();
  if (kept.losses.empty()) return {simd::broadcast<Pack>(kept.shift * duration_)};
  return {(kept.shift + pack_at(kept.losses[block][0], cell)) * duration_,
          pack_at(kept.losses[block][1], cell) * duration_};
}

template <class Flow>
VISCOFILM_FLATTEN void ForestSolver::fill_faces(const Flow& flow) {
  const ForestJacobian& kept = equation_.jacobian();
  const CondensedFlow condensed(flow, kept.shift);
  const Domain& domain = equation_.problem().domain;
  const Point inverse_gaps{1 / domain.spacing(0), 1 / domain.spacing(1)};
  const double area = cell_area_;
  const double duration = duration_;
  for (int block = 0; block < equation_.forest().size(); ++block) {
    std::optional<Straddle<double>> heating;
    if (!heating_.empty()) {
      std::ranges::transform(kept.film[block][0], heating_[block].begin(), [&](double h) {
        const auto flux = condensed.response(FaceLinearisation{{.h = h}});
        return h > 0 ? area * flux.by_slope / flux.by_force : 0;
      });
      heating.emplace(heating_[block]);
    }
    const BlockFaces faces = equation_.faces(block, kept.film);
    const double per_width = 1.0 / faces.metric().scale;
    ForestLevel::FaceTerms& terms = multigrid_.finest().faces[block];
    faces.each_pack([&](int d, int face, const FaceStateOf<Pack>& state) {
      const auto flux = condensed.response(
          FaceLinearisationOf<Pack>{state, pack_at(kept.flux_by_thickness[block], face)});
      const double square = inverse_gaps[d] * inverse_gaps[d];
      const Pack mobility = flux.by_force * (square * duration / area);
      const Pack carry = flux.by_thickness * (inverse_gaps[d] * duration);
      Pack before = carry * state.by_before;
      Pack after = carry * state.by_after;
      if (heating) {
        const Pack pull = flux.by_slope * square * duration;
        before += (mobility * pack_at(heating->before, face) - pull) * per_width;
        after -= (mobility * pack_at(heating->after, face) - pull) * per_width;
      }
      simd::store_narrowed(&terms[ForestLevel::tension][face],
                           simd::broadcast<Pack>(square * area));
      simd::store_narrowed(&terms[ForestLevel::mobility][face], mobility);
      simd::store_narrowed(&terms[ForestLevel::carry_before][face], before);
      simd::store_narrowed(&terms[ForestLevel::carry_after][face], after);
    });
  }
}

VISCOFILM_FLATTEN void ForestSolver::fill_cells() {
  const ForestJacobian& kept = equation_.jacobian();
  const double precursor = equation_.problem().substrate.precursor;
  for (int block = 0; block < equation_.forest().size(); ++block) {
    const double cells = cells_in(equation_.metric(block));
    ForestLevel::CellTerms& terms = multigrid_.finest().cells[block];
    each_cell_pack([&](int cell, int place) {
      const BlockOf<Pack> mass = mass_coefficients(block, cell);
      const Pack heating = heating_.empty() ? Pack{} : pack_at(heating_[block], place);
      const Pack drain = mass.p / cell_area_;
      simd::store_narrowed(&terms[ForestLevel::storage][cell], (mass.h + drain * heating) * cells);
      simd::store_narrowed(&terms[ForestLevel::drain][cell], drain * cells);
      simd::store_narrowed(&terms[ForestLevel::capacity][cell], simd::broadcast<Pack>(cells));
      simd::store_narrowed(
          &terms[ForestLevel::potential][cell],
          (pack_at(kept.pressure_row_by_h[block], cell) * cell_area_ + heating) * cells);
    });
    std::ranges::transform(kept.film[block][0], multigrid_.shape()[block].begin(), [=](double h) {
      return static_cast<float>(contact_line_shape(h, precursor));
    });
  }
}

void ForestSolver::set_up() {
  const Forest& forest = equation_.forest();
  if (std::exchange(mesh_number_, equation_.mesh_number()) != equation_.mesh_number()) {
    multigrid_.lay_on(forest);
    changes_.resize(forest.size_with_ghosts());
    if (equation_.layout().memories > 0) sources_.resize(forest.size_with_ghosts());
    const SurfaceStress& stress = equation_.model().stress();
    if (stress.marangoni * stress.biot != 0) heating_.resize(forest.size());
  }
  static const petsc::LogEvent event("ForestSetUp");
  const petsc::LogEvent::Scope timed(event);
  duration_ = time_scale();
  equation_.model().with_flow([&](const auto& flow) { fill_faces(flow); });
  fill_cells();
  if (forest.size() > 0 && forest.number(0) == 0 &&
      leaves_mass_free(equation_.problem(), equation_.jacobian().shift)) {
    ForestLevel& level = multigrid_.finest();
    level.cells[0][ForestLevel::storage][0] =
        level.faces[0][ForestLevel::mobility][face_at(0, 1, 0)] /
        static_cast<float>(forest.total() * block_cells);
  }
  multigrid_.set_up();
}

template <class Flow>
VISCOFILM_FLATTEN void ForestSolver::find_sources(const Flow& flow, const double* side) {
  if constexpr (Flow::kinds > 0) {
    const CondensedFlow condensed(flow, equation_.jacobian().shift);
    const BlockLayout layout = equation_.layout();
    for (int block = 0; block < equation_.forest().size(); ++block) {
      equation_.faces(block, equation_.jacobian().film)
          .each_pack([&](int, int face, const FaceStateOf<Pack>& state) {
            simd::store(&sources_[block][0][face],
                        condensed.source(state.h, layout.face(side, block, face)));
          });
    }
  }
}

VISCOFILM_FLATTEN double ForestSolver::condense(const double* side) {
  const BlockLayout layout = equation_.layout();
  if (layout.memories > 0) agree_on_faces(equation_.forest(), sources_);
  double wanted = 0;
  for (int block = 0; block < equation_.forest().size(); ++block) {
    const BlockMetric metric = equation_.metric(block);
    const double cells = cells_in(metric);
    ForestLevel::Rows& reduced = multigrid_.finest().sides[block];
    Pack sum{};
    each_cell_pack([&](int cell, int) {
      BlockOf<Pack> rows = layout.cell(side, block, cell).film<Pack>();
      sum += rows.h;
      if (layout.memories > 0)
        rows.h -= divergence(sources_[block][0], cell, metric.inverse_spacing);
      simd::store_narrowed(&reduced[0][cell], rows.h * (duration_ * cells));
      simd::store_narrowed(&reduced[1][cell], rows.p * (cell_area_ * cells));
    });
    wanted += sum_of_lanes(sum) * cells;
  }
  return wanted * duration_;
}

VISCOFILM_FLATTEN void ForestSolver::restore_mass(double wanted) {
  const Forest& forest = equation_.forest();
  const ForestJacobian& kept = equation_.jacobian();
  // What the sum of the rows of h still misses is added in proportion to h.
  enum Sum { missing, response, mass };
  std::array sums{wanted, 0.0, 0.0};
  for (int block = 0; block < forest.size(); ++block) {
    const ForestLevel::Values& found = multigrid_.finest().values[block];
    std::array<Pack, 3> parts{};
    each_cell_pack([&](int cell, int place) {
      const Pack h = simd::load_widened<Pack>(&found[0][place]);
      Pack p = simd::load_widened<Pack>(&found[1][place]);
      if (!heating_.empty()) p += pack_at(heating_[block], place) * h;
      p *= 1 / cell_area_;
      simd::store(&changes_[block][0][place], h);
      simd::store(&changes_[block][1][place], p);
      const BlockOf<Pack> by = mass_coefficients(block, cell);
      parts[missing] -= by.h * h + by.p * p;
      parts[response] += by.h * pack_at(kept.film[block][0], place);
      parts[mass] += pack_at(kept.film[block][0], place);
    });
    for (const Sum sum : {missing, response, mass})
      sums[sum] += sum_of_lanes(parts[sum]) * cells_in(equation_.metric(block));
  }
  MPI_Allreduce(MPI_IN_PLACE, sums.data(), sums.size(), MPI_DOUBLE, MPI_SUM, forest.comm());
  // If that sum hardly depends on the mass, it cannot set it.
  const double stored = kept.shift > 0 ? kept.shift * duration_ : 1;
  if (std::abs(sums[response]) <= 0.01 * stored * sums[mass]) return;
  const double share = sums[missing] / sums[response];
  for (int block = 0; block < forest.size(); ++block) {
    each_cell_pack([&](int, int place) {
      simd::store(&changes_[block][0][place],
                  pack_at(changes_[block][0], place) + share * pack_at(kept.film[block][0], place));
    });
  }
}

template <class Flow>
VISCOFILM_FLATTEN void ForestSolver::expand_faces(const Flow& flow, const double* side,
                                                  double* solution) const {
  if constexpr (Flow::kinds > 0) {
    const CondensedFlow condensed(flow, equation_.jacobian().shift);
    const BlockLayout layout = equation_.layout();
    for (int block = 0; block < equation_.forest().size(); ++block) {
      const BlockFaces faces = equation_.faces(block, equation_.jacobian().film);
      const Straddle<double> h(changes_[block][0]);
      const Straddle<double> p(changes_[block][1]);
      faces.each_pack([&](int d, int face, const FaceStateOf<Pack>& state) {
        const double inverse_gap = faces.metric().inverse_spacing[d];
        const FaceStateOf<Pack> change{
            state.h_change(pack_at(h.before, face), pack_at(h.after, face)),
            (pack_at(p.before, face) - pack_at(p.after, face)) * inverse_gap,
            (pack_at(h.after, face) - pack_at(h.before, face)) * inverse_gap};
        condensed.template expand<Pack>(state, change, layout.face(side, block, face),
                                        layout.face(solution, block, face));
      });
    }
  }
}

void ForestSolver::expand_cells(const double* side, double* solution) const {
  const BlockLayout layout = equation_.layout();
  const ForestJacobian& kept = equation_.jacobian();
  for (int block = 0; block < equation_.forest().size(); ++block) {
    each_cell_pack([&](int cell, int place) {
      const BlockOf<Pack> change{pack_at(changes_[block][0], place),
                                 pack_at(changes_[block][1], place)};
      layout.cell(solution, block, cell).set_film(change);
      if (!layout.has_sources()) return;
      const std::ptrdiff_t at =
          block * layout.size() + layout.of_cell(cell, BlockLayout::evaporated);
      const Pack rate = simd::load_fields<Pack, 1>(side + at, layout.cell_fields)[0] +
                        pack_at(kept.losses[block][0], cell) * change.h +
                        pack_at(kept.losses[block][1], cell) * change.p;
      simd::store_fields(solution + at, layout.cell_fields,
                         std::array{rate * (kept.shift > 0 ? 1 / kept.shift : 0)});
    });
  }
}

bool ForestSolver::solve(Vec right_side, Vec solution) {
  static const petsc::LogEvent event("ForestSolve");
  const petsc::LogEvent::Scope timed(event);
  const Model& model = equation_.model();
  const petsc::ReadArray side(right_side);
  model.with_flow([&](const auto& flow) { find_sources(flow, side.data()); });
  const double wanted = condense(side.data());
  const bool converged = multigrid_.solve();
  restore_mass(wanted);
  if (equation_.layout().memories > 0) fill_ghosts(equation_.forest(), changes_);
  const petsc::WriteArray changes(solution);
  expand_cells(side.data(), changes.data());
  model.with_flow([&](const auto& flow) { expand_faces(flow, side.data(), changes.data()); });
  return converged;
}

}  // namespace viscofilm::forest
