#pragma once

#include <vector>

#include "model/model.hpp"
#include "viscofilm/grid/grid.hpp"

namespace viscofilm {

/// The substrate under each of a rank's cells of a fixed grid.
class CellGround {
 public:
  CellGround(const Case& problem, const Model& model, const Grid& grid);

  /// The model's `wetting`.
  template <class Real = double>
  [[nodiscard]] Real wetting(std::ptrdiff_t cell, std::ptrdiff_t lane_step = 1) const {
    return pattern_.empty() ? simd::broadcast<Real>(plain_)
                            : simd::load_fields<Real, 1>(&pattern_[cell], lane_step)[0];
  }

  [[nodiscard]] bool level() const { return pressures_.empty(); }
  /// Empty on a level substrate.
  [[nodiscard]] const std::vector<double>& heights() const { return heights_; }
  /// What the topography adds to p. Times h, it is also what it adds to the energy.
  template <class Real = double>
  [[nodiscard]] Real pressure(std::ptrdiff_t cell, std::ptrdiff_t lane_step = 1) const {
    return level() ? Real{} : simd::load_fields<Real, 1>(&pressures_[cell], lane_step)[0];
  }
  /// The energy of a free surface with the substrate's own shape, over this rank's cells.
  [[nodiscard]] double surface_energy() const { return surface_energy_; }

 private:
  double plain_;
  std::vector<double> pattern_, heights_, pressures_;
  double surface_energy_ = 0;
};

}  // namespace viscofilm
