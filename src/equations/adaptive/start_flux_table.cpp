#include "equations/adaptive/start_flux_table.hpp"

#include <algorithm>

#include "equations/ledger.hpp"

namespace viscofilm::adaptive {

StartFluxTable::StartFluxTable(const Grid& grid, bool used) : grid_(&grid) {
  if (used) stored_ = grid.vector();
}

std::vector<Vec> StartFluxTable::vectors() const {
  return used() ? std::vector<Vec>{stored_} : std::vector<Vec>{};
}

void StartFluxTable::set(const std::vector<double>& faces, const std::vector<double>& fluxes) {
  const petsc::WriteArray stored(stored_);
  for (std::ptrdiff_t j = 0; j < grid_->owned_cells(); ++j) {
    stored[j * grid_->fields()] = faces[j];
    stored[j * grid_->fields() + 1] = fluxes[j];
  }
  x_.clear();
}

void StartFluxTable::gather() {
  if (!x_.empty()) return;
  const Axis& axis = grid_->x();
  const PetscInt last = axis.cells;
  x_.assign(last + 1, 0);
  flux_ = slope_ = x_;
  const petsc::ReadArray stored(stored_);
  for (std::ptrdiff_t j = 0; j < axis.owned; ++j) {
    x_[axis.first + j + 1] = stored[j * grid_->fields()];
    flux_[axis.first + j + 1] = stored[j * grid_->fields() + 1];
  }
  if (grid_->domain().open(0)) {
    if (axis.first == 0) flux_[0] = stored[Ledger::start_flux_field];
    if (axis.first + axis.owned == last) {
      flux_[last] = stored[stored.size() - grid_->fields() + Ledger::start_flux_field];
    }
  }
  for (auto* column : {&x_, &flux_}) {
    MPI_Allreduce(MPI_IN_PLACE, column->data(), static_cast<int>(last + 1), MPI_DOUBLE, MPI_SUM,
                  grid_->comm());
  }
  if (axis.periodic) flux_[0] = flux_[last];
  for (PetscInt j = 0; j <= last; ++j) {
    const PetscInt before = std::max<PetscInt>(j - 1, 0);
    const PetscInt after = std::min(j + 1, last);
    slope_[j] = (flux_[after] - flux_[before]) / (x_[after] - x_[before]);
  }
}

StartFluxTable::Value StartFluxTable::at(double x) const {
  const auto j = std::upper_bound(x_.begin() + 1, x_.end() - 1, x) - x_.begin() - 1;
  const double gap = x_[j + 1] - x_[j];
  const double t = (x - x_[j]) / gap;
  const double chord = (flux_[j + 1] - flux_[j]) / gap;
  const double square = 3 * chord - 2 * slope_[j] - slope_[j + 1];
  const double cube = slope_[j] + slope_[j + 1] - 2 * chord;
  return {flux_[j] + gap * t * (slope_[j] + t * (square + t * cube)),
          slope_[j] + t * (2 * square + 3 * t * cube)};
}

}  // namespace viscofilm::adaptive
