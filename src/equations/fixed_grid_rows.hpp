#pragma once

// The model's rows on a grid that does not move, whatever its geometry.

#include "equations/cell_fields.hpp"
#include "equations/cell_ground.hpp"
#include "model/model.hpp"
#include "viscofilm/equations/equation.hpp"

namespace viscofilm {

/// The face at `position` along its direction.
template <bool Basic = false, class Real>
FaceStateOf<Real> face_between(const Model& model, const BlockOf<Real>& before,
                               const BlockOf<Real>& after, double inverse_gap, Real position,
                               int direction = 0) {
  return {(before.h + after.h) * 0.5,
          model.force<Basic>((after.p - before.p) * inverse_gap, position, direction),
          (after.h - before.h) * inverse_gap, model.shear(direction)};
}

/// One cell in the vectors of a stage, and in the residual.
struct StageCell {
  CellFields<const double> state, offset;
  CellFields<double> rows;
};

/// The vectors of a stage, and the residual, which may be null.
struct StageCells {
  CellArray<const double> state, offset;
  CellArray<double> rows;

  StageCell operator[](std::ptrdiff_t cell) const {
    return {state[cell], offset[cell], rows ? rows[cell] : CellFields<double>{}};
  }
};

/// What one pass over the cells reads and writes.
struct Pass {
  Stage stage;
  StageCells cells;
  CellArray<const double> start_flux;  // J₀ of two faces, in the first two fields; may be null
  double start_flux_decay;
  bool keep_jacobian;
};

/// Writes the rows of the memories on one of a cell's faces. Returns J, with its slope by h.
template <bool Basic = false, class Flow, class Real>
auto flow_rows(const Flow& flow, const Stage& stage, const StageCell& cell,
               const FaceStateOf<Real>& face, int direction = 0) {
  return flow.template with_stress<!Basic>(face, [&](const auto& stress) {
    typename Flow::template PerKind<Real> strains{};
    if constexpr (Flow::kinds > 0) {
      const auto drives = flow.drives(face.h, face.force, dual::value_of(stress));
      for (int k = 0; k < flow.terms(); ++k) {
        const RetardationTerm term = flow.term(k);
        const int place = direction * flow.terms() + k;
        const auto memories = cell.state.memories<Real, Flow::kinds>(place);
        const auto offsets = cell.offset.memories<Real, Flow::kinds>(place);
        typename Flow::template PerKind<Real> rows;
        Flow::each_kind([&](auto kind) {
          const Real rate = stage.rate(memories[kind], offsets[kind]);
          rows[kind] = memory_row(term, memories[kind], rate, std::get<kind>(drives));
          strains[kind] += rate * term.compliance;
        });
        if (cell.rows.values != nullptr) cell.rows.set_memories(place, rows);
      }
    }
    const auto h = dual::variable<by_thickness>(face.h);
    const auto flux = flow.flux(h, face.force, stress, strains);
    return dual::chain(flux.value, h, dual::slope<by_thickness>(flux));
  });
}

/// The part of a cell's 2×2 block that involves neither faces nor the time step. The row of p has
/// the slope 1 by p.
template <class Real>
struct CellSlopesOf {
  Real loss_by_h{}, loss_by_p{}, pressure_row_by_h{};
};
using CellSlopes = CellSlopesOf<double>;

/// Writes the rows of h and p, from the divergences of J and of ∇h.
template <bool Basic = false, class Real>
CellSlopesOf<Real> film_rows(const Model& model, const Stage& stage, const StageCell& cell,
                             Real outflow, Real curvature, const CellGround& ground,
                             std::ptrdiff_t owned) {
  enum Variable { by_h, by_p };
  const BlockOf<Real> film = cell.state.film<Real>();
  const auto h = dual::variable<by_h>(film.h);
  const auto p = dual::variable<by_p>(film.p);
  const Real h_rate = stage.rate(film.h, cell.offset.film<Real>().h);

  const auto mass_row = h_rate + outflow + model.loss<Basic>(h, p);
  auto pressure_row = p - model.pressure<Basic>(h, curvature, ground.wetting<Real>(owned));
  if constexpr (!Basic) pressure_row.value -= ground.pressure<Real>(owned);

  if (cell.rows.values != nullptr) cell.rows.set_film<Real>({mass_row.value, pressure_row.value});
  return {dual::slope<by_h>(mass_row), dual::slope<by_p>(mass_row),
          dual::slope<by_h>(pressure_row)};
}

/// All that the Jacobian needs to know of a face.
template <class Real>
struct FaceLinearisationOf : FaceStateOf<Real> {
  Real flux_by_thickness{};
};
using FaceLinearisation = FaceLinearisationOf<double>;

}  // namespace viscofilm
