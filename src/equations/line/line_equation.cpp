#include "equations/line/line_equation.hpp"

#include <array>

#include "equations/assembly.hpp"
#include "equations/line/line_kernel.hpp"
#include "petsc/log.hpp"

namespace viscofilm {

LineEquation::LineEquation(MPI_Comm comm, const Case& problem)
    : FixedGridEquation(comm, problem),
      metric_(grid()),
      halo_(grid()),

      losses_(problem.keeps_mass() ? 0 : grid().owned_cells() * LineJacobian<double>::loss_size),
      film_slopes_(model().stress().acts ? grid().owned_cells() : 0) {}

void LineEquation::evaluate(const Pass& pass) {
  static const petsc::LogEvent event("FilmResidual");
  const petsc::LogEvent::Scope timed(event);
  // Only now, since `LineNewton` keeps no Jacobian.
  if (pass.keep_jacobian) records_.resize(grid().owned_cells() * LineJacobian<double>::record_size);
  const LineJacobian<double> kept(records_.data(), losses_.empty() ? nullptr : losses_.data(),
                                  film_slopes_.empty() ? nullptr : film_slopes_.data(),
                                  model().shear());
  model().with_flow([&](const auto& flow) {
    if (model().is_basic() && ground().level() && problem().keeps_mass()) {
      run_line_kernel<true>(*this, flow, pass, kept);
    } else {
      run_line_kernel<false>(*this, flow, pass, kept);
    }
  });
}

void LineEquation::for_each_face(Vec state, const FaceVisit& visit) {
  const Axis& x = grid().x();
  const petsc::ReadArray values(state);
  const CellArray<const double> cells{values.data(), grid().fields()};
  std::array<double, 2> unused{};
  std::array<double, 2> beyond{};
  halo_.exchange({cells[0].values, 2}, {cells[x.owned - 1].values, 2}, unused, beyond);
  for (PetscInt i = 0; i < x.owned; ++i) {
    const Block here = cells[i].film();
    const Block next = i + 1 < x.owned ? cells[i + 1].film() : Block{beyond[0], beyond[1]};
    visit(i, 0,
          x.wall_after(x.first + i) ? FaceState{here.h, 0}
                                    : face_between(model(), here, next, 1 / x.spacing,
                                                   metric_.position(static_cast<double>(i))));
  }
}

void LineEquation::arrange_start_flux(Vec start_flux) const {
  const petsc::WriteArray flux(start_flux);
  const std::ptrdiff_t fields = grid().fields();
  double left = 0;
  double unused = 0;
  halo_.exchange({flux.data(), 1}, {&flux[flux.size() - fields], 1}, {&left, 1}, {&unused, 1});
  for (std::ptrdiff_t at = 0; at < flux.size(); at += fields) {
    flux[at + 1] = flux[at];
    flux[at] = std::exchange(left, flux[at + 1]);
  }
}

void LineEquation::assemble(Mat matrix) const {
  const Axis& x = grid().x();
  FacePlace place{.distance = x.spacing};
  for (PetscInt i = 0; i < x.owned; ++i) {
    const auto cell = static_cast<double>(i);
    place.left.i = x.first + i;
    place.right.i = x.first + i + 1;
    place.left_weight = metric_.area(cell) / metric_.volume(cell);
    place.right_weight = metric_.area(cell) / metric_.volume(cell + 1);
    place.wall = x.wall_after(x.first + i);
    add_face_entries(matrix, model(), shift(), place, jacobian().face(i));
    add_cell_entries(matrix, shift(), place.left, jacobian().cell(i));
  }
  ledger().assemble(matrix);
}

}  // namespace viscofilm
