#pragma once

#include <mpi.h>

#include <array>
#include <cstddef>
#include <vector>

#include "viscofilm/grid/grid.hpp"

namespace viscofilm {

/// A rank's rectangle of a surface grid, with a ring of ghost cells, for arrays of any cell type.
///
/// A DMDA's local vectors would copy every field of every cell to refresh a few ghosts.
class Patch {
 public:
  explicit Patch(const Grid& grid);
  /// The same place among the ranks, on another grid.
  [[nodiscard]] Patch resized(int columns, int rows) const;

  [[nodiscard]] MPI_Comm comm() const { return comm_; }
  [[nodiscard]] int columns() const { return owned_[0]; }
  [[nodiscard]] int rows() const { return owned_[1]; }
  [[nodiscard]] std::ptrdiff_t cells() const { return std::ptrdiff_t{columns()} * rows(); }
  /// From a cell to the one above it.
  [[nodiscard]] std::ptrdiff_t stride() const { return columns() + 2; }
  /// The place of a cell in an array with ghosts, which are column or row −1 and one past the last.
  [[nodiscard]] std::ptrdiff_t at(int column, int row) const {
    return (row + 1) * stride() + column + 1;
  }

  /// Zeros for all cells and ghosts.
  template <class Cell>
  [[nodiscard]] std::vector<Cell> array() const {
    return std::vector<Cell>(stride() * (rows() + 2));
  }

  /// Calls `visit(column, row, place, owned)` for each cell, where `owned` counts without ghosts.
  template <class Visit>
  void each_cell(Visit&& visit) const {
    const int width = columns();
    for (int row = 0; row < rows(); ++row) {
      const std::ptrdiff_t place = at(0, row);
      const std::ptrdiff_t owned = std::ptrdiff_t{row} * width;
      for (int column = 0; column < width; ++column) {
        visit(column, row, place + column, owned + column);
      }
    }
  }

  /// Collective. Fills the ghosts, except at corners and behind walls.
  template <class Cell>
  void exchange(std::vector<Cell>& cells) const {
    exchange(reinterpret_cast<std::byte*>(cells.data()), sizeof(Cell));
  }

 private:
  void exchange(std::byte* cells, std::ptrdiff_t cell_size) const;

  MPI_Comm comm_;
  int rank_ = 0;
  std::array<int, 2> owned_;
  std::array<int, 4> neighbours_{};  // left, right, below, above; negative behind a wall
  mutable std::vector<std::byte> parcels_;
};

}  // namespace viscofilm
