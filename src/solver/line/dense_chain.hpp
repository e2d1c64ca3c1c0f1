#pragma once

#include <functional>
#include <vector>

#include "viscofilm/grid/grid.hpp"

namespace viscofilm {

/// Solves a block tridiagonal system directly, as `BlockChain` and `MeshBlocks` do, for dense
/// blocks whose size is known only at run time.
class DenseChain {
 public:
  struct Shape {
    std::ptrdiff_t size;   // of a block
    std::ptrdiff_t width;  // the same, padded to whole packs
    /// An unknown of the next cell on which no row depends. Its column holds the right-hand side.
    std::ptrdiff_t side_column;
    /// The row that gives each unknown. There are no other exchanges.
    std::vector<int> pivot_rows;
  };
  /// Writes a cell's rows, with the blocks of the cells before, at and after it side by side.
  using RowsOf = std::function<void(std::ptrdiff_t cell, double* rows)>;

  DenseChain(const Grid& grid, Shape shape);

  /// Collective. The solution's cells, from the one before this rank's first, `width` apart.
  const std::vector<double>& solve(const RowsOf& rows_of);

 private:
  /// For each cell but the last: cell + by_next · next + by_before · the cell before all = 0.
  using Factors = std::vector<double>;

  void eliminate(Factors& factors, std::ptrdiff_t count, const RowsOf& rows_of);
  /// Leaves a cell's rows, without the cells before it, in `rows_`.
  void fill(const Factors& factors, std::ptrdiff_t j, const RowsOf& rows_of);
  void normalise(double* factors);
  /// The first cell by the last and the one before all, and then the last cell's rows.
  std::vector<double> reduce(Factors& factors, std::ptrdiff_t count, const RowsOf& rows_of);
  /// The rows of a run's last cell, by the last cells of the runs on both sides.
  void join(const double* run, const double* next_run, double* rows) const;
  void close_ring(const double* run, double* last);
  /// Fills in the cells between the one before all and the last, which `values` begins and ends
  /// with.
  void substitute(const Factors& factors, std::ptrdiff_t count, std::vector<double>& values) const;

  const Grid& grid_;
  Shape shape_;
  int ranks_;
  bool open_;            // there may be a cell before the first
  std::ptrdiff_t span_;  // of a row of factors
  Factors of_cells_, of_ranks_;
  std::vector<double> rows_, multipliers_, values_;
};

}  // namespace viscofilm
