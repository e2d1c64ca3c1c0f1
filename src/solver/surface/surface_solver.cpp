#include "solver/surface/surface_solver.hpp"

#include <algorithm>

#include "equations/condensed_flow.hpp"
#include "model/pack.hpp"
#include "petsc/log.hpp"

namespace viscofilm {

double drift_of(const Case& problem, const Model& model) {
  const FaceState face = model.flat_face(problem.initial.thickness, problem.domain.length[0]);
  return 3 * (std::abs(face.force) + std::abs(face.shear) / face.h) / face.h;
}

SurfaceSolver::SurfaceSolver(const SurfaceEquation& equation, const InnerSolver& inner)
    : equation_(equation),
      cell_area_(equation.grid().x().spacing * equation.grid().y().spacing),
      krylov_(equation.grid(), drift_of(equation.problem(), equation.model()), inner),
      block_side_(krylov_.vector()),
      block_solution_(krylov_.vector()),
      changes_(equation.patch().array<Block>()) {
  if (equation.model().memories() > 0) sources_ = equation.patch().array<std::array<double, 2>>();
  const SurfaceStress& stress = equation.model().stress();
  if (stress.marangoni * stress.biot != 0) heating_ = equation.patch().array<double>();
}

double SurfaceSolver::time_scale() const {
  double source_rate = 0;
  if (equation_.model().has_sources()) {
    const auto [width, depth] = equation_.problem().domain.length;
    for (const Block loss : equation_.jacobian().losses) {
      source_rate = std::max(source_rate, std::abs(loss.h) + std::abs(loss.p) / (width * depth));
    }
    MPI_Allreduce(MPI_IN_PLACE, &source_rate, 1, MPI_DOUBLE, MPI_MAX, equation_.grid().comm());
  }
  const double rate = std::max(equation_.shift(), source_rate);
  return rate > 0 ? 1 / rate : 1;
}

template <class Real>
BlockOf<Real> SurfaceSolver::mass_coefficients(std::ptrdiff_t owned, std::ptrdiff_t step) const {
  const std::vector<Block>& losses = equation_.jacobian().losses;
  if (losses.empty()) return {simd::broadcast<Real>(equation_.shift() > 0 ? 1 : 0)};
  const BlockOf<Real> loss = load_blocks<Real>(&losses[owned], step);
  return {(equation_.shift() + loss.h) * duration_, loss.p * duration_ / cell_area_};
}

template <class Flow>
VISCOFILM_FLATTEN void SurfaceSolver::fill_stencil(const Flow& flow) {
  const SurfaceJacobian& jacobian = equation_.jacobian();
  const SurfaceFaces faces = equation_.linearised_faces();
  const CondensedFlow condensed(flow, equation_.shift());
  const double area = cell_area_;
  const double duration = duration_;
  const double duration_per_area = duration / area;
  BlockStencil& stencil = krylov_.stencil();
  for (std::size_t place = 0; place < heating_.size(); ++place) {
    const double h = jacobian.film[place].h;  // zero behind a wall
    const auto flux = condensed.response(FaceLinearisation{{.h = h}});
    heating_[place] = h > 0 ? area * flux.by_slope / flux.by_force : 0;
  }
  constexpr int step = 2;  // as the stencil keeps its cells
  equation_.patch().each_pack<step>(
      [&]<class Real>(Real, int column, int row, std::ptrdiff_t place, std::ptrdiff_t owned) {
        const auto& slopes = jacobian.slopes[owned];
        constexpr std::ptrdiff_t stride = step * SurfaceJacobian::slopes_stride;
        const auto flux_by_thickness =
            simd::load_fields<Real, 2>(slopes.flux_by_thickness.data(), stride);
        const auto heating = [&](std::ptrdiff_t at) {
          return simd::load_fields<Real, 1>(&heating_[at], step)[0];
        };
        const BlockOf<Real> mass = mass_coefficients<Real>(owned, step);
        BlockStencil::CellOf<Real> cell{
            .face = {},
            .storage = mass.h,
            .drain = mass.p,
            .capacity = simd::broadcast<Real>(1),
            .potential = simd::load_fields<Real, 1>(&slopes.pressure_row_by_h, stride)[0] * area};
#pragma GCC unroll 2
        for (int d = 0; d < 2; ++d) {
          const auto face = faces.after<Real, step>(d, column, row, place);
          const auto flux =
              condensed.response(FaceLinearisationOf<Real>{face.state(), flux_by_thickness[d]});
          const double square = face.inverse_gap * face.inverse_gap;
          const Real carry = flux.by_thickness * (face.inverse_gap * duration);
          cell.face[d] = {simd::broadcast<Real>(square * area),
                          flux.by_force * (square * duration_per_area), carry * face.by_before,
                          carry * face.by_after};
          if (heating_.empty()) continue;
          auto& coupling = cell.face[d];
          const Real pull = flux.by_slope * square * duration;
          coupling.carry_before += coupling.mobility * heating(place) - pull;
          coupling.carry_after -= coupling.mobility * heating(place + faces.step(d)) - pull;
        }
        if (!heating_.empty()) {
          cell.potential += heating(place);
          cell.storage += cell.drain * heating(place);
        }
        stencil.set_cell(column, row, cell);
      });
}

void SurfaceSolver::set_up() {
  static const petsc::LogEvent event("SurfaceSetUp");
  const petsc::LogEvent::Scope scope(event);
  duration_ = time_scale();
  equation_.model().with_flow([&](const auto& flow) { fill_stencil(flow); });
  const Grid& grid = equation_.grid();
  if (grid.x().first + grid.y().first == 0 &&
      leaves_mass_free(equation_.problem(), equation_.shift())) {
    BlockStencil::Cell first = krylov_.stencil().cell(0, 0);
    first.storage = first.face[0].mobility / grid.domain().cell_count();
    krylov_.stencil().set_cell(0, 0, first);
  }
  if (auto* shape = krylov_.shape()) {
    const double precursor = equation_.problem().substrate.precursor;
    std::ranges::transform(equation_.jacobian().film, shape->begin(),
                           [&](Block film) { return contact_line_shape(film.h, precursor); });
  }
  krylov_.set_up();
}

template <class Flow>
VISCOFILM_FLATTEN void SurfaceSolver::find_sources(const Flow& flow, CellArray<const double> side) {
  if constexpr (Flow::kinds > 0) {
    const SurfaceFaces faces = equation_.linearised_faces();
    const CondensedFlow condensed(flow, equation_.shift());
    const Patch& patch = equation_.patch();
    patch.each_pack(
        [&]<class Real>(Real, int column, int row, std::ptrdiff_t place, std::ptrdiff_t owned) {
          const auto source = [&](int d) {
            const auto face = faces.after<Real>(d, column, row, place);
            return condensed.source(face.h, side[owned], d) * face.inverse_gap;
          };
          simd::store_pair(sources_[place].data(), 2, source(0), source(1));
        });
    patch.exchange(sources_);
  }
}

double SurfaceSolver::condense(CellArray<const double> side) {
  equation_.model().with_flow([&](const auto& flow) { find_sources(flow, side); });
  const Patch& patch = equation_.patch();
  const petsc::WriteArray reduced(block_side_);
  double wanted = 0;
  patch.each_cell([&](int, int, std::ptrdiff_t place, std::ptrdiff_t owned) {
    Block rows = side[owned].film();
    wanted += rows.h;
    if (!sources_.empty()) {
      rows.h -= (sources_[place][0] - sources_[place - 1][0]) +
                (sources_[place][1] - sources_[place - patch.stride()][1]);
    }
    blocks(reduced)[owned] = {rows.h * duration_, rows.p * cell_area_};
  });
  return wanted * duration_;
}

void SurfaceSolver::restore_mass(double wanted) {
  const Patch& patch = equation_.patch();
  const auto& film = equation_.jacobian().film;
  const petsc::ReadArray found(block_solution_);
  // Fluxes cancel in the sum of the rows of h. What it still misses is added in proportion to h,
  // which spares the stiff precursor.
  double missing = wanted;
  double response = 0;
  double mass = 0;
  patch.each_cell([&](int, int, std::ptrdiff_t place, std::ptrdiff_t owned) {
    const Block by = mass_coefficients(owned);
    Block& change = changes_[place] = blocks(found)[owned];
    if (!heating_.empty()) change.p += heating_[place] * change.h;
    missing -= by.h * change.h + by.p * change.p;
    response += by.h * film[place].h;
    mass += film[place].h;
  });
  std::array sums{missing, response, mass};
  MPI_Allreduce(MPI_IN_PLACE, sums.data(), sums.size(), MPI_DOUBLE, MPI_SUM, patch.comm());
  std::tie(missing, response, mass) = std::tuple_cat(sums);
  // If that sum hardly depends on the mass, it cannot set it.
  const double stored = equation_.shift() > 0 ? equation_.shift() * duration_ : 1;
  const double share = std::abs(response) > 0.01 * stored * mass ? missing / response : 0;
  const double per_area = 1 / cell_area_;
  patch.each_cell([&](int, int, std::ptrdiff_t place, std::ptrdiff_t) {
    const Block change = changes_[place];
    changes_[place] = {change.h + share * film[place].h, change.p * per_area};
  });
}

template <class Flow>
VISCOFILM_FLATTEN void SurfaceSolver::expand(const Flow& flow, CellArray<const double> side,
                                             CellArray<double> solution) {
  const SurfaceFaces faces = equation_.linearised_faces();
  const CondensedFlow condensed(flow, equation_.shift());
  if (Flow::kinds > 0) equation_.patch().exchange(changes_);
  equation_.patch().each_pack(
      [&]<class Real>(Real, int column, int row, std::ptrdiff_t place, std::ptrdiff_t owned) {
        const BlockOf<Real> here = load_blocks<Real>(&changes_[place]);
        solution[owned].set_film(here);
        if constexpr (Flow::kinds > 0) {
#pragma GCC unroll 2
          for (int d = 0; d < 2; ++d) {
            const auto face = faces.after<Real>(d, column, row, place);
            const BlockOf<Real> next = load_blocks<Real>(&changes_[place + faces.step(d)]);
            const FaceStateOf<Real> change{face.h_change(here.h, next.h),
                                           (here.p - next.p) * face.inverse_gap,
                                           (next.h - here.h) * face.inverse_gap};
            condensed.template expand<Real>(face, change, side[owned], solution[owned], d);
          }
        }
      });
}

bool SurfaceSolver::solve(Vec right_side, Vec solution) {
  static const petsc::LogEvent event("SurfaceSolve");
  const petsc::LogEvent::Scope scope(event);
  const int fields = equation_.grid().fields();
  const petsc::ReadArray side(right_side);
  const double wanted = condense({side.data(), fields});
  const bool converged = krylov_.solve(block_side_, block_solution_);
  restore_mass(wanted);
  const petsc::WriteArray changes(solution);
  equation_.model().with_flow([&](const auto& flow) {
    expand(flow, {side.data(), fields}, {changes.data(), fields});
  });
  return converged;
}

int SurfaceSolver::iterations() const { return krylov_.iterations(); }

void SurfaceSolver::view(PetscViewer viewer) const { krylov_.view(viewer); }

}  // namespace viscofilm
