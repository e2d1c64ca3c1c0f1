#pragma once

#include "equations/adaptive/adaptive_equation.hpp"
#include "equations/adaptive/film_rows.hpp"
#include "equations/adaptive/mesh_rows.hpp"
#include "model/pack.hpp"
#include "model/spectrum.hpp"

namespace viscofilm::adaptive {

/// One pass over the cells, which evaluates their rows and, with `Linearise`, keeps the
/// derivatives.
struct Sweep {
  const Grid& grid;
  Stage stage;
  const LocalCells& cells;
  const MeshGround& ground;
  const double* offsets;
  double* results;  // may be null
  double* slopes;   // for h_x in each cell
  MeshJacobian& jacobian;

  /// `Basic` is for a model that `is_basic` on a level substrate, and leaves out all other terms.
  template <bool Linearise, bool Basic, class Flow>
  [[gnu::noinline]] VISCOFILM_FLATTEN void run(const MeshRows mesh_rows,
                                               const FilmRows<Flow> film_rows) const {
    constexpr int size = FilmRows<Flow>::size;
    // Copies, so that the compiler knows that no store changes them.
    const Axis axis = grid.x();
    const Stage now = stage;
    const double shift = jacobian.shift;
    const double area_by_x = grid.domain().geometry == Geometry::axisymmetric ? 1 : 0;
    const std::ptrdiff_t fields = grid.fields();
    std::array<double, block_size(Flow::kinds * most_modes)> unwanted;

    SharedFace<Linearise, Basic> before(cells, ground, axis, -1);
    for (PetscInt j = 0; j < axis.owned; ++j) {
      const SharedFace<Linearise, Basic> after(cells, ground, axis, j);
      const Site<size, Linearise, Basic> site{
          .stage = now,
          .ground = ground,
          .shift = shift,
          .area_by_x = area_by_x,
          .fields = fields,
          .cells = {&cells.cell(j - 1), &cells.cell(j), &cells.cell(j + 1)},
          .before = before,
          .after = after,
          .unknowns = cells.unknowns(j),
          .offsets = offsets + j * fields,
          .result = results != nullptr ? results + j * fields : unwanted.data(),
          .rows = CellRows<size>(jacobian.rows.data(), j)};
      mesh_rows(site);
      [[maybe_unused]] const auto loss = film_rows.cell_rows(site);
      [[maybe_unused]] const auto link = film_rows.face_rows(site);
      if constexpr (Linearise) {
        if (before.wall) site.rows.clear(left);
        if (after.wall) site.rows.clear(right);
        if (!jacobian.losses.empty()) jacobian.losses[j] = loss;
        if constexpr (Flow::several_terms) jacobian.links[j] = link;
      }
      slopes[j] = 0.5 * (dual::value_of(before.slope) + dual::value_of(after.slope));
      before = after;
    }
  }
};

}  // namespace viscofilm::adaptive
