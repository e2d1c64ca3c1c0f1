#include "viscofilm/grid/patch.hpp"

#include <algorithm>
#include <cstring>

namespace viscofilm {

namespace {

/// Cells at equal steps in memory.
struct Run {
  std::byte* first;
  std::ptrdiff_t step;
};

void copy(Run from, Run to, int count, std::ptrdiff_t cell_size) {
  if (from.step == cell_size && to.step == cell_size) {
    std::memcpy(to.first, from.first, count * cell_size);
    return;
  }
  for (int k = 0; k < count; ++k) {
    std::memcpy(to.first + k * to.step, from.first + k * from.step, cell_size);
  }
}

}  // namespace

Patch::Patch(const Grid& grid)
    : comm_(grid.comm()),
      owned_{static_cast<int>(grid.x().owned), static_cast<int>(grid.y().owned)} {
  MPI_Comm_rank(comm_, &rank_);
  const PetscMPIInt* around = nullptr;  // three rows of three, from the lower left
  petsc::check(DMDAGetNeighbors(grid.dm(), &around));
  neighbours_ = {around[3], around[5], around[1], around[7]};
}

Patch Patch::resized(int columns, int rows) const {
  Patch other = *this;
  other.owned_ = {columns, rows};
  return other;
}

void Patch::exchange(std::byte* cells, std::ptrdiff_t cell_size) const {
  const auto length = [&](int side) { return side < 2 ? rows() : columns(); };
  // The owned cells along a side at depth 0, its ghosts at depth 1.
  const auto edge = [&](int side, int depth) {
    const int line = side % 2 == 0 ? -depth : owned_[side / 2] - 1 + depth;
    return side < 2 ? Run{cells + at(line, 0) * cell_size, stride() * cell_size}
                    : Run{cells + at(0, line) * cell_size, cell_size};
  };
  const std::ptrdiff_t parcel_size = std::max(rows(), columns()) * cell_size;
  parcels_.resize(std::max<std::size_t>(parcels_.size(), 8 * parcel_size));
  const auto parcel = [&](int number) { return Run{&parcels_[number * parcel_size], cell_size}; };
  const auto remote = [&](int side) {
    return neighbours_[side] >= 0 && neighbours_[side] != rank_;
  };

  std::array<MPI_Request, 8> requests{};
  requests.fill(MPI_REQUEST_NULL);
  for (int side = 0; side < 4; ++side) {
    const int opposite = side ^ 1;
    if (neighbours_[side] == rank_) copy(edge(opposite, 0), edge(side, 1), length(side), cell_size);
    if (!remote(side)) continue;
    // PETSc draws its own tags downwards from the largest.
    const auto bytes = static_cast<int>(length(side) * cell_size);
    MPI_Irecv(parcel(side).first, bytes, MPI_BYTE, neighbours_[side], opposite, comm_,
              &requests[side]);
    copy(edge(side, 0), parcel(4 + side), length(side), cell_size);
    MPI_Isend(parcel(4 + side).first, bytes, MPI_BYTE, neighbours_[side], side, comm_,
              &requests[4 + side]);
  }
  MPI_Waitall(8, requests.data(), MPI_STATUSES_IGNORE);
  for (int side = 0; side < 4; ++side) {
    if (remote(side)) copy(parcel(side), edge(side, 1), length(side), cell_size);
  }
}

}  // namespace viscofilm
