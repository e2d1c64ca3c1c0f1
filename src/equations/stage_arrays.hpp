#pragma once

#include <optional>

#include "equations/fixed_grid_rows.hpp"

namespace viscofilm {

/// Holds the vectors of a stage open for one pass over the cells.
class StageArrays {
 public:
  /// J₀ and the residual may be null.
  StageArrays(const Model& model, const Stage& stage, Vec start_flux, Vec residual)
      : decay_(start_flux != nullptr ? start_flux_decay(model, stage) : 0),
        state_(stage.state),
        offset_(stage.offset) {
    if (decay_ > 0) start_flux_.emplace(start_flux);
    if (residual != nullptr) rows_.emplace(residual);
  }

  [[nodiscard]] const double* state() const { return state_.data(); }
  [[nodiscard]] const double* offset() const { return offset_.data(); }
  [[nodiscard]] double* rows() const { return rows_ ? rows_->data() : nullptr; }
  /// Null once it has decayed.
  [[nodiscard]] const double* start_flux() const {
    return start_flux_ ? start_flux_->data() : nullptr;
  }
  [[nodiscard]] double decay() const { return decay_; }

 private:
  double decay_;
  petsc::ReadArray state_, offset_;
  std::optional<petsc::ReadArray> start_flux_;
  std::optional<petsc::WriteArray> rows_;
};

}  // namespace viscofilm
