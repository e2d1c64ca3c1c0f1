#include "solver/line/mesh_blocks.hpp"

#include <algorithm>

#include "solver/line/block_chain.hpp"
#include "solver/line/dense_rows.hpp"

namespace viscofilm::adaptive {
namespace {

/// A cell's rows with their right-hand side.
template <int Size>
struct SparseRows {
  CellRows<Size, const double> rows;
  const double* right_side;

  static constexpr bool coupled(int row, int side, int column) {
    return CellRows<Size>::coupled(row, side, column);
  }
  double operator()(int row, int side, int column) const { return rows(row, side, column); }
  [[nodiscard]] BlockRow<Size> row(int row, int side) const {
    return BlockRow<Size>::of([&](int column) {
      if (side == right && column == side_column) return right_side[row];
      return coupled(row, side, column) ? rows(row, side, column) : 0.0;
    });
  }
};

template <int Size>
class MeshBlocksOf final : public MeshBlocks {
 public:
  explicit MeshBlocksOf(const Grid& grid) : grid_(grid) {
    MPI_Comm_rank(grid.comm(), &rank_);
    MPI_Comm_size(grid.comm(), &ranks_);
  }

  double solve(const double* rows, bool leak, const double* right_side, double* changes,
               std::ptrdiff_t stride) override {
    using Rows = CellRows<Size, const double>;
    const Axis& axis = grid_.x();
    std::array<double, Rows::entries> first{};
    std::copy_n(rows, first.size(), first.begin());
    if (leak && axis.first == 0) CellRows<Size>(first.data())(mass, own, thickness) += 1;
    const auto rows_of = [&](std::ptrdiff_t j) {
      return SparseRows<Size>{Rows(j == 0 ? first.data() : rows, j), right_side + j * stride};
    };
    const auto store = [&](std::ptrdiff_t j, const Values& values) {
      std::ranges::copy(values, changes + j * stride);
    };
    if (ranks_ == 1 && !axis.periodic) {
      closed_.eliminate(axis.owned, rows_of);
      closed_.substitute({}, {}, store);
      return 0;
    }
    const std::vector<Values> last = solve_last_cells(open_.reduce(axis.owned, rows_of));
    store(axis.owned - 1, last[rank_]);
    const Values& before = last[(rank_ + ranks_ - 1) % ranks_];
    open_.substitute(before, last[rank_], store);
    return axis.wall_after(axis.first - 1) ? 0 : before[transfer];
  }

  void view(PetscViewer viewer) const override {
    petsc::check(PetscViewerASCIIPrintf(
        viewer, "moving mesh: direct, with %d x %d blocks, in %d partitions\n", Size, Size,
        ranks_));
  }

 private:
  using Values = std::array<double, Size>;

  /// The rows of a run's last cell, in terms of the last cells of the runs on both sides.
  static FilledRows<Size> join(const RunEnds<Size>& run, const RunEnds<Size>& next) {
    FilledRows<Size> rows = run.last;
    for (int row = 0; row < Size; ++row) {
      rows.blocks[right][row] = {};
      next.first.put_into(run.last.blocks[right][row], rows.blocks[own][row],
                          rows.blocks[right][row]);
    }
    return rows;
  }

  /// The last cell of a run that is its own neighbour on both sides.
  static Values close_ring(const RunEnds<Size>& run) {
    const FilledRows<Size> rows = join(run, run);
    // Around a ring the natural pivots cancel.
    std::array<double, std::size_t{Size} * (Size + 1)> system{};
    for (int row = 0; row < Size; ++row) {
      double* entries = &system[row * (Size + 1)];
      for (int k = 0; k < Size; ++k) {
        entries[k] =
            rows(row, left, k) + rows(row, own, k) + (k == side_column ? 0 : rows(row, right, k));
      }
      entries[Size] = rows(row, right, side_column);
    }
    std::array<double*, Size> order{};
    for (int row = 0; row < Size; ++row) order[row] = &system[row * (Size + 1)];
    reduce_to_identity(order, Size + 1);
    Values values{};
    for (int row = 0; row < Size; ++row) values[row] = order[row][Size];
    return values;
  }

  /// The last cells of all ranks form a ring of the same kind, cut by zeros where there are walls.
  std::vector<Values> solve_last_cells(const RunEnds<Size>& mine) {
    if (ranks_ == 1) return {close_ring(mine)};
    std::vector<RunEnds<Size>> ends(ranks_);
    MPI_Allgather(&mine, sizeof(mine), MPI_BYTE, ends.data(), sizeof(mine), MPI_BYTE, grid_.comm());
    std::vector<FilledRows<Size>> ring(ranks_);
    for (int rank = 0; rank < ranks_; ++rank) {
      ring[rank] = join(ends[rank], ends[(rank + 1) % ranks_]);
    }
    std::vector<Values> last(ranks_);
    last.back() = close_ring(ring_.reduce(
        ranks_, [&](std::ptrdiff_t rank) -> auto& { return ring[rank]; }));
    ring_.substitute(last.back(), last.back(),
                     [&](std::ptrdiff_t rank, const Values& values) { last[rank] = values; });
    return last;
  }

  const Grid& grid_;
  int rank_ = 0;
  int ranks_ = 1;
  BlockChain<Size, false> closed_;
  BlockChain<Size, true> open_, ring_;
};

}  // namespace

std::unique_ptr<MeshBlocks> make_mesh_blocks(const Grid& grid, int kinds) {
  if (kinds == 0) return std::make_unique<MeshBlocksOf<block_size(0)>>(grid);
  if (kinds == 1) return std::make_unique<MeshBlocksOf<block_size(1)>>(grid);
  return std::make_unique<MeshBlocksOf<block_size(2)>>(grid);
}

}  // namespace viscofilm::adaptive
