#include "equations/ledger.hpp"

#include <algorithm>

#include "case/model_of.hpp"
#include "equations/condensed_flow.hpp"
#include "grid/centres.hpp"

namespace viscofilm {

std::vector<std::string> Ledger::with_fields(std::vector<std::string> fields, const Case& problem) {
  if (problem.has_sources()) fields.emplace_back(evaporated);
  if (problem.has_open_ends()) fields.emplace_back(outflow);
  for (int direction = 0; direction < problem.domain.dimension(); ++direction) {
    if (!problem.domain.open(direction)) continue;
    const std::vector<std::string> names = model_of(problem).state_fields(1);
    for (const std::string& name : std::span(names).subspan(CellFields<double>::first_memory)) {
      fields.push_back(name + (direction == 0 ? "_end" : "_y_end"));
    }
  }
  return fields;
}

Ledger::Ledger(const Case& problem, const Model& model, const Grid& grid, FilmFields film)
    : model_(model),
      grid_(grid),
      film_(film),
      first_field_(grid.fields() - static_cast<int>(with_fields({}, problem).size())) {
  int field = first_field_;
  if (problem.has_sources()) {
    evaporated_ = field++;
    evaporation_.resize(grid.owned_cells());
  }
  if (problem.has_open_ends()) outflow_ = field++;
  first_end_memory_ = field;
  for (int direction = 0; direction < problem.domain.dimension(); ++direction) {
    if (!problem.domain.open(direction)) continue;
    end_memories_[direction] = std::exchange(field, field + model.memories());
    find_ends(direction);
  }
}

void Ledger::find_ends(int direction) {
  const Axis& along = direction == 0 ? grid_.x() : grid_.y();
  const Axis& across = direction == 0 ? grid_.y() : grid_.x();
  const bool round = grid_.domain().geometry == Geometry::axisymmetric;
  for (const bool far : {false, true}) {
    const PetscInt index = (far ? along.cells - 1 : 0) - along.first;
    if (index < 0 || index >= along.owned || (round && !far)) continue;
    const double position = far ? grid_.domain().length[direction] : 0;
    double outward = (far ? 1 : -1) * (round ? position : 1);
    if (film_.volume < 0) outward /= along.spacing * (round ? along.centre(along.cells - 1) : 1);
    for (std::ptrdiff_t k = 0; k < across.owned; ++k) {
      const std::ptrdiff_t cell =
          direction == 0 ? k * along.owned + index : std::ptrdiff_t{index} * across.owned + k;
      ends_.push_back({cell, direction, position, outward});
    }
  }
}

Ledger::ByFilm Ledger::volume_of(const double* cell) const {
  return film_.volume < 0 ? ByFilm{1, {}} : ByFilm{cell[film_.volume], {0, 0, 1}};
}

Ledger::ByFilm Ledger::thickness_of(const double* cell) const {
  return dual::variable<0>(cell[film_.mass]) / volume_of(cell);
}

FaceState Ledger::face_of(const End& end, const double* state) const {
  const double h = thickness_of(state + end.cell * grid_.fields()).value;
  return model_.flat_face(h, end.position, end.direction);
}

double Ledger::weight(std::ptrdiff_t cell) const {
  if (film_.volume < 0) return cell_volume(grid_, cell);
  return grid_.domain().geometry == Geometry::axisymmetric ? 2 * std::numbers::pi : 1;
}

double Ledger::change_of(const ByFilm& number, const double* cell_changes) const {
  const auto [by_mass, by_pressure, by_volume] = number.slopes;
  return by_mass * cell_changes[film_.mass] + by_pressure * cell_changes[film_.pressure] +
         (film_.volume < 0 ? 0 : by_volume * cell_changes[film_.volume]);
}

template <class Value>
CellFields<Value> Ledger::end_fields(const End& end, Value* all) const {
  if (all == nullptr) return {};
  const int skipped = end_memories_[end.direction] - CellFields<Value>::first_memory;
  return {all + end.cell * grid_.fields() + skipped, 0};
}

void Ledger::relax_memories(Vec state, int first) const {
  const petsc::WriteArray values(state);
  for (const End& end : ends_) {
    for (int memory = first; memory < model_.memories(); ++memory) {
      values[end.cell * grid_.fields() + end_memories_[end.direction] + memory] =
          model_.steady_memory(memory, face_of(end, values.data()));
    }
  }
}

void Ledger::set_start_flux(Vec state, Vec start_flux) const {
  const petsc::ReadArray values(state);
  const petsc::WriteArray flux(start_flux);
  for (const End& end : ends_) {
    flux[end.cell * grid_.fields() + start_flux_field + end.direction] =
        model_.start_flux(face_of(end, values.data()));
  }
}

void Ledger::sample_memory(int memory, Vec state, std::span<double> values) const {
  const int per_face = std::max(model_.memories(), model_.memory_kinds());
  const petsc::ReadArray all(state);
  for (const End& end : ends_) {
    if (end.outward < 0 || end.direction != memory / per_face) continue;
    values[end.cell] =
        model_.memories() > 0
            ? all[end.cell * grid_.fields() + end_memories_[end.direction] + memory % per_face]
            : model_.steady_memory(memory, face_of(end, all.data()));
  }
}

void Ledger::evaluate(const Pass& pass, double shift,
                      const std::function<void(std::ptrdiff_t, double)>& add_loss_slope) {
  if (empty()) return;
  if (pass.keep_jacobian) shift_ = shift;
  const auto& state = pass.cells.state;
  const auto& offset = pass.cells.offset;
  const auto& rows = pass.cells.rows;
  for (std::ptrdiff_t cell = 0; cell < grid_.owned_cells(); ++cell) {
    const double* values = state[cell].values;
    // Cells that lie at no end hold that end's memories at zero.
    for (int field = first_field_; rows && field < grid_.fields(); ++field) {
      rows[cell].values[field] = field < first_end_memory_
                                     ? pass.stage.rate(values[field], offset[cell].values[field])
                                     : values[field];
    }
    if (evaporated_ < 0) continue;
    const ByFilm rate =
        model_.loss(thickness_of(values), dual::variable<1>(values[film_.pressure])) *
        volume_of(values) * weight(cell);
    if (rows) rows[cell].values[evaporated_] -= rate.value;
    if (pass.keep_jacobian) evaporation_[cell] = rate;
  }

  model_.with_flow([&](const auto& flow) {
    const CondensedFlow condensed(flow, shift);
    for (End& end : ends_) {
      const FaceState face = face_of(end, state.values);
      const StageCell cell{end_fields(end, state.values), end_fields(end, offset.values),
                           end_fields(end, rows.values)};
      auto flux = flow_rows(flow, pass.stage, cell, face);
      if (pass.start_flux) {
        flux.value -= pass.start_flux_decay *
                      pass.start_flux[end.cell].values[start_flux_field + end.direction];
      }
      if (rows) {
        rows[end.cell].values[film_.mass] += end.outward * flux.value;
        rows[end.cell].values[outflow_] -= weight(end.cell) * end.outward * flux.value;
      }
      if (!pass.keep_jacobian) continue;
      end.face = {face, dual::slope<by_thickness>(flux)};
      end.h = thickness_of(state[end.cell].values);
      end.response = condensed.response(end.face).by_thickness;
      add_loss_slope(end.cell, end.outward * end.response);
    }
  });
}

void Ledger::add_entry(Mat jacobian, std::ptrdiff_t cell, int row, int column, double value) const {
  const auto index = static_cast<PetscInt>(cell);
  const MatStencil at{0, grid_.y().first + index / grid_.x().owned,
                      grid_.x().first + index % grid_.x().owned, row};
  const MatStencil by{0, at.j, at.i, column};
  petsc::check(MatSetValuesStencil(jacobian, 1, &at, 1, &by, &value, ADD_VALUES));
}

void Ledger::add_entries(Mat jacobian, std::ptrdiff_t cell, int row, const ByFilm& number) const {
  const std::array columns{film_.mass, film_.pressure, film_.volume};
  dual::for_each_slope(number, [&](int slot, double slope) {
    if (columns[slot] >= 0) add_entry(jacobian, cell, row, columns[slot], slope);
  });
}

void Ledger::assemble(Mat jacobian) const {
  for (std::ptrdiff_t cell = 0; cell < grid_.owned_cells(); ++cell) {
    for (int field = first_field_; field < grid_.fields(); ++field) {
      add_entry(jacobian, cell, field, field, field < first_end_memory_ ? shift_ : 1);
    }
    if (evaporated_ >= 0) add_entries(jacobian, cell, evaporated_, -evaporation_[cell]);
  }
  model_.with_flow([&]<class Flow>(const Flow& flow) {
    for (const End& end : ends_) {
      const FaceLinearisation& face = end.face;
      const double leaving = -weight(end.cell) * end.outward;
      add_entries(jacobian, end.cell, film_.mass,
                  end.h * (end.outward * (face.flux_by_thickness - end.response)));
      add_entries(jacobian, end.cell, outflow_, end.h * (leaving * face.flux_by_thickness));
      if constexpr (Flow::kinds > 0) {
        const auto drives = flow.varying_drives(face.h, face.force, flow.stress().varying(face));
        for (int k = 0; k < flow.terms(); ++k) {
          Flow::each_kind([&](auto kind) {
            const int field = end_memories_[end.direction] + k * Flow::kinds + kind;
            typename Flow::template PerKind<double> strains{};
            strains[kind] = shift_ * flow.term(k).compliance;
            const double flux = Flow::elastic_flux(face.h, strains);
            add_entry(jacobian, end.cell, film_.mass, field, end.outward * flux);
            add_entry(jacobian, end.cell, outflow_, field, leaving * flux);
            // Beside the 1 that every cell has.
            add_entry(jacobian, end.cell, field, field, memory_row(flow.term(k), 0.0, shift_, 0.0));
            add_entries(jacobian, end.cell, field,
                        end.h * dual::slope<by_thickness>(std::get<kind>(drives)));
          });
        }
      }
    }
  });
}

void Ledger::condense(Vec right_side) const {
  const petsc::WriteArray side(right_side);
  model_.with_flow([&]<class Flow>(const Flow& flow) {
    if constexpr (Flow::kinds > 0) {
      const CondensedFlow condensed(flow, shift_);
      for (const End& end : ends_) {
        side[end.cell * grid_.fields() + film_.mass] -=
            end.outward * condensed.source(end.face.h, end_fields<const double>(end, side.data()));
      }
    }
  });
}

void Ledger::expand(Vec right_side, Vec solution) const {
  const petsc::ReadArray side(right_side);
  const petsc::WriteArray changes(solution);
  const double duration = shift_ > 0 ? 1 / shift_ : 0;
  for (std::ptrdiff_t cell = 0; cell < grid_.owned_cells(); ++cell) {
    double* change = &changes[cell * grid_.fields()];
    for (int field = first_field_; field < grid_.fields(); ++field) {
      change[field] =
          side[cell * grid_.fields() + field] * (field < first_end_memory_ ? duration : 1);
    }
    if (evaporated_ >= 0) change[evaporated_] += duration * change_of(evaporation_[cell], change);
  }
  model_.with_flow([&]<class Flow>(const Flow& flow) {
    const CondensedFlow condensed(flow, shift_);
    for (const End& end : ends_) {
      double* change = &changes[end.cell * grid_.fields()];
      const FaceState moved{.h = change_of(end.h, change)};
      double flux = end.response * moved.h;
      if constexpr (Flow::kinds > 0) {
        flux += condensed.source(end.face.h, end_fields(end, side.data()));
        condensed.template expand<double>(end.face, moved, end_fields(end, side.data()),
                                          end_fields(end, changes.data()));
      }
      change[outflow_] += duration * weight(end.cell) * end.outward * flux;
    }
  });
}

}  // namespace viscofilm
