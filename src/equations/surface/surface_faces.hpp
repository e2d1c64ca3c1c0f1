#pragma once

#include <array>
#include <vector>

#include "equations/fixed_grid_rows.hpp"
#include "grid/patch.hpp"

namespace viscofilm {

/// Copies h and p of a state into an array with ghosts, and fills those. Collective.
inline void gather_film(const Grid& grid, const Patch& patch, const double* state,
                        std::vector<Block>& film) {
  const CellArray<const double> cells{state, grid.fields()};
  patch.each_cell([&](int, int, std::ptrdiff_t place, std::ptrdiff_t owned) {
    film[place] = cells[owned].film();
  });
  patch.exchange(film);
}

/// The faces of a rank's cells, given h and p with ghosts. Direction 0 is x and goes with a cell's
/// right face; 1 is y and the top face.
class SurfaceFaces {
 public:
  /// A wall has all zeros.
  template <class Real>
  struct Opening : FaceStateOf<Real> {
    double inverse_gap = 0;

    [[nodiscard]] const FaceStateOf<Real>& state() const { return *this; }
  };

  SurfaceFaces(const Model& model, const Grid& grid, const Patch& patch,
               const std::vector<Block>& film)
      : model_(model),
        film_(film.data()),
        stride_(patch.stride()),
        spacing_{grid.x().spacing, grid.y().spacing},
        first_face_{grid.x().first + 1, grid.y().first + 1},
        inverse_{1 / grid.x().spacing, 1 / grid.y().spacing},
        before_wall_{last_before_wall(grid.x()), last_before_wall(grid.y())} {}

  [[nodiscard]] std::ptrdiff_t step(int direction) const { return direction == 0 ? 1 : stride_; }
  [[nodiscard]] double inverse_spacing(int direction) const { return inverse_[direction]; }

  [[nodiscard]] double inverse_gap(int direction, int column, int row) const {
    return (direction == 0 ? column : row) == before_wall_[direction] ? 0 : inverse_[direction];
  }

  /// For a pack, as `Patch::each_pack` gives it.
  template <class Real = double, int Step = 1>
  [[nodiscard]] Opening<Real> after(int direction, int column, int row,
                                    std::ptrdiff_t place) const {
    if (inverse_gap(direction, column, row) == 0) return {};
    const auto number =
        static_cast<double>(first_face_[direction] + (direction == 0 ? column : row));
    const Real position =
        simd::sequence<Real>(number, direction == 0 ? Step : 0) * spacing_[direction];
    return {face_between(model_, load_blocks<Real>(film_ + place, Step),
                         load_blocks<Real>(film_ + place + step(direction), Step),
                         inverse_[direction], position, direction),
            inverse_[direction]};
  }

 private:
  static std::ptrdiff_t last_before_wall(const Axis& axis) {
    return axis.wall_after(axis.first + axis.owned - 1) ? axis.owned - 1 : -1;
  }

  const Model& model_;
  const Block* film_;
  std::ptrdiff_t stride_;
  std::array<double, 2> spacing_;
  std::array<PetscInt, 2> first_face_;
  std::array<double, 2> inverse_;
  std::array<std::ptrdiff_t, 2> before_wall_;
};

}  // namespace viscofilm
