#include "equations/assembly.hpp"

#include <array>

namespace viscofilm {
namespace {

MatStencil field_of(MatStencil cell, int field) {
  cell.c = field;
  return cell;
}

/// The rows and columns of a face's entries, and the slots of their derivatives.
enum FaceUnknown : int { h_left, p_left, h_right, p_right, face_memory };

/// The entries of a face with one retardation term.
template <int Kinds>
class FaceBlock {
 public:
  FaceBlock(const FacePlace& place, int term) : place_(place) {
    at_ = {field_of(place.left, 0), field_of(place.left, 1), field_of(place.right, 0),
           field_of(place.right, 1)};
    for (int kind = 0; kind < Kinds; ++kind) {
      at_[face_memory + kind] =
          field_of(place.left, CellFields<double>::first_memory + term * Kinds + kind);
    }
  }

  void add(int row, const auto& value) {
    dual::for_each_slope(value,
                         [&](int column, double slope) { entries_[row * size + column] += slope; });
  }
  /// For what leaves the left cell and enters the right one.
  void add_crossing(int left_row, int right_row, const auto& value) {
    add(left_row, value * place_.left_weight);
    add(right_row, value * -place_.right_weight);
  }

  void add_to(Mat jacobian) const {
    if (!place_.wall) {
      petsc::check(MatSetValuesStencil(jacobian, size, at_.data(), size, at_.data(),
                                       entries_.data(), ADD_VALUES));
      return;
    }
    for (int k = face_memory; k < size; ++k) {
      petsc::check(MatSetValuesStencil(jacobian, 1, &at_[k], 1, &at_[k], &entries_[k * size + k],
                                       ADD_VALUES));
    }
  }

 private:
  static constexpr int size = face_memory + Kinds;
  const FacePlace& place_;
  std::array<MatStencil, size> at_{};
  std::array<double, std::size_t{size} * size> entries_{};
};

template <class Flow>
void add_face(Mat jacobian, const Flow& flow, double shift, const FacePlace& place,
              const FaceLinearisation& face) {
  // Only the slopes of these are used.
  const auto left_h = dual::variable<h_left>(0.0);
  const auto right_h = dual::variable<h_right>(0.0);
  const auto h = face.h_change(left_h, right_h) + face.h;
  const auto force =
      (dual::variable<p_left>(0.0) - dual::variable<p_right>(0.0)) / place.distance + face.force;
  const auto slope = (right_h - left_h) / place.distance;
  const auto stress = flow.stress()(h, slope + face.slope, face.shear);
  const auto viscous = flow.viscous_flux(face.h, face.force, flow.stress().varying(face));

  for (int k = 0; k < std::max(flow.terms(), 1); ++k) {
    FaceBlock<Flow::kinds> block(place, place.direction * flow.terms() + k);
    if (k == 0) {
      block.add_crossing(h_left, h_right,
                         h * face.flux_by_thickness + force * dual::slope<by_force>(viscous) +
                             slope * dual::slope<by_slope>(viscous));
      block.add_crossing(p_left, p_right, slope);
    }
    Flow::each_kind([&]<int Kind>(std::integral_constant<int, Kind>) {
      const auto memory = dual::variable<face_memory + Kind>(0.0);
      std::array<std::remove_const_t<decltype(memory)>, Flow::kinds> strains{};
      strains[Kind] = memory * (shift * flow.term(k).compliance);
      block.add_crossing(h_left, h_right, flow.elastic_flux(face.h, strains));
      block.add(face_memory + Kind, memory_row(flow.term(k), memory, memory * shift,
                                               std::get<Kind>(flow.drives(h, force, stress))));
    });
    block.add_to(jacobian);
  }
}

}  // namespace

void add_face_entries(Mat jacobian, const Model& model, double shift, const FacePlace& place,
                      const FaceLinearisation& face) {
  model.with_flow([&](const auto& flow) { add_face(jacobian, flow, shift, place, face); });
}

void add_cell_entries(Mat jacobian, double shift, MatStencil cell, const CellSlopes& slopes) {
  const std::array<MatStencil, 2> at{field_of(cell, 0), field_of(cell, 1)};
  const std::array<double, 4> block{shift + slopes.loss_by_h, slopes.loss_by_p,
                                    slopes.pressure_row_by_h, 1};
  petsc::check(MatSetValuesStencil(jacobian, 2, at.data(), 2, at.data(), block.data(), ADD_VALUES));
}

}  // namespace viscofilm
