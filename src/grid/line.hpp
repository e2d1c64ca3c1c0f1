#pragma once

#include <span>

#include "viscofilm/grid/grid.hpp"

namespace viscofilm {

/// Face areas and cell volumes of a uniform planar or axisymmetric grid, in units of `area_unit`.
/// Cells are counted from this rank's first.
class LineMetric {
 public:
  explicit LineMetric(const Grid& grid)
      : spacing_(grid.x().spacing),
        inverse_spacing_(1 / spacing_),
        first_(static_cast<double>(grid.x().first)),
        radial_(grid.domain().geometry == Geometry::axisymmetric) {}

  [[nodiscard]] double spacing() const { return spacing_; }
  [[nodiscard]] bool radial() const { return radial_; }
  [[nodiscard]] double area_unit() const { return radial_ ? 2 * std::numbers::pi * spacing_ : 1; }

  /// Of the right face of a cell.
  template <class Real>
  [[nodiscard]] Real position(Real cell) const {
    return (cell + (first_ + 1)) * spacing_;
  }
  /// Of the same.
  template <class Real>
  [[nodiscard]] Real area(Real cell) const {
    return radial_ ? cell + (first_ + 1) : Real{} + 1;
  }
  template <class Real>
  [[nodiscard]] Real volume(Real cell) const {
    return area(cell - 0.5) * spacing_;
  }
  /// Of something that has these values on a cell's two faces.
  template <class Real>
  [[nodiscard]] Real divergence(Real cell, Real left, Real right) const {
    if (!radial_) return (right - left) * inverse_spacing_;
    return (area(cell) * right - area(cell - 1) * left) / volume(cell);
  }

 private:
  double spacing_, inverse_spacing_, first_;
  bool radial_;
};

/// Swaps ghost values with the two neighbours on a 1D DMDA. DMGlobalToLocal would also copy every
/// owned value, which costs as much as the residual.
class LineHalo {
 public:
  explicit LineHalo(const Grid& grid);

  /// All four are of one size. What would come from beyond a wall is left as it is.
  void exchange(std::span<const double> to_left, std::span<const double> to_right,
                std::span<double> from_left, std::span<double> from_right) const;

 private:
  MPI_Comm comm_;
  int left_ = MPI_PROC_NULL, right_ = MPI_PROC_NULL;
  int leftward_tag_ = 0, rightward_tag_ = 0;
};

}  // namespace viscofilm
