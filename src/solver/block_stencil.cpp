#include "viscofilm/solver/block_stencil.hpp"

#include <algorithm>

namespace viscofilm {

using petsc::check;

namespace {

using Cell = BlockStencil::Cell;
using Face = BlockStencil::Face;

/// What a face adds to the rows of the cell before it, and takes from those of the cell after it.
inline Block through(const Face& face, Block before, Block after) {
  return {face.carry_before * before.h + face.carry_after * after.h -
              face.mobility * (after.p - before.p),
          face.tension * (after.h - before.h)};
}

inline Block product(const Cell* cell, const Block* value, std::ptrdiff_t up) {
  const Block right = through(cell->face[0], value[0], value[1]);
  const Block left = through(cell[-1].face[0], value[-1], value[0]);
  const Block top = through(cell->face[1], value[0], value[up]);
  const Block bottom = through(cell[-up].face[1], value[-up], value[0]);
  return {cell->capacity * value->h + (right.h - left.h) + (top.h - bottom.h),
          cell->capacity * value->p + cell->potential * value->h + (right.p - left.p) +
              (top.p - bottom.p)};
}

/// Row by row: the rows h and p by the unknowns h and p.
std::array<double, 4> diagonal(const Cell* cell, std::ptrdiff_t up) {
  const auto& [right, top] = cell->face;
  const Face& left = cell[-1].face[0];
  const Face& bottom = cell[-up].face[1];
  return {cell->capacity + right.carry_before + top.carry_before - left.carry_after -
              bottom.carry_after,
          right.mobility + top.mobility + left.mobility + bottom.mobility,
          cell->potential - (right.tension + top.tension + left.tension + bottom.tension),
          cell->capacity};
}

}  // namespace

BlockStencil::BlockStencil(Patch patch, int parity)
    : patch_(std::move(patch)),
      parity_(parity),
      cells_(patch_.array<Cell>()),
      inverses_(patch_.cells()),
      values_(patch_.array<Block>()) {}

void BlockStencil::finish() {
  patch_.exchange(cells_);
  patch_.each_cell([&](int, int, std::ptrdiff_t place, std::ptrdiff_t owned) {
    const Cell& cell = cells_[place];
    auto [hh, hp, ph, pp] = diagonal(&cell, patch_.stride());
    // A spinodal potential or converging flow must not make the block singular.
    ph = std::min(ph, (ph - cell.potential) / 2);
    // Undamped, a sweep only shifts errors downstream.
    const double inflow = std::abs(cell.face[0].carry_after) + std::abs(cell.face[1].carry_after) +
                          std::abs(cells_[place - 1].face[0].carry_before) +
                          std::abs(cells_[place - patch_.stride()].face[1].carry_before);
    hh = std::max(hh, cell.capacity / 2) + 0.4 * inflow;
    const double scale = 1 / (hh * pp - hp * ph);
    inverses_[owned] = {{pp * scale, -hp * scale}, {-ph * scale, hh * scale}};
  });
}

void BlockStencil::gather(Vec vector) {
  const petsc::ReadArray values(vector);
  for (int row = 0; row < patch_.rows(); ++row) {
    std::copy_n(blocks(values) + std::ptrdiff_t{row} * patch_.columns(), patch_.columns(),
                &values_[patch_.at(0, row)]);
  }
  patch_.exchange(values_);
}

void BlockStencil::multiply(Vec vector, Vec result) {
  gather(vector);
  const petsc::WriteArray out(result);
  patch_.each_cell([&](int, int, std::ptrdiff_t place, std::ptrdiff_t owned) {
    blocks(out)[owned] = product(&cells_[place], &values_[place], patch_.stride());
  });
}

void BlockStencil::residual(Vec right_side, Vec vector, Vec residual) {
  multiply(vector, residual);
  check(VecAYPX(residual, -1, right_side));
}

void BlockStencil::relax(Vec right_side, Vec vector, int sweeps) {
  gather(vector);
  const petsc::ReadArray side(right_side);
  const int width = patch_.columns();
  for (int pass = 0; pass < 2 * sweeps; ++pass) {
    if (pass > 0) patch_.exchange(values_);
    for (int row = 0; row < patch_.rows(); ++row) {
      for (int column = (row + pass + parity_) % 2; column < width; column += 2) {
        const auto place = patch_.at(column, row);
        const auto owned = std::ptrdiff_t{row} * width + column;
        const Block made = product(&cells_[place], &values_[place], patch_.stride());
        const Block lack{blocks(side)[owned].h - made.h, blocks(side)[owned].p - made.p};
        const Inverse& inverse = inverses_[owned];
        values_[place].h += inverse.h.h * lack.h + inverse.h.p * lack.p;
        values_[place].p += inverse.p.h * lack.h + inverse.p.p * lack.p;
      }
    }
  }
  const petsc::WriteArray out(vector);
  for (int row = 0; row < patch_.rows(); ++row) {
    std::copy_n(&values_[patch_.at(0, row)], width, blocks(out) + std::ptrdiff_t{row} * width);
  }
}

petsc::OwnedMat BlockStencil::sparse_matrix(MatType type) const {
  petsc::OwnedMat matrix;
  const auto cells = static_cast<PetscInt>(patch_.cells());
  check(MatCreate(patch_.comm(), matrix.out()));
  check(MatSetSizes(matrix, 2 * cells, 2 * cells, PETSC_DETERMINE, PETSC_DETERMINE));
  check(MatSetType(matrix, type));
  std::vector<PetscInt> here(cells, std::min<PetscInt>(5, cells));
  std::vector<PetscInt> elsewhere(cells);
  patch_.each_cell([&](int column, int row, std::ptrdiff_t, std::ptrdiff_t owned) {
    elsewhere[owned] = std::ranges::count(
        std::array{column, row, patch_.columns() - 1 - column, patch_.rows() - 1 - row}, 0);
  });
  check(MatXAIJSetPreallocation(matrix, 2, here.data(), elsewhere.data(), nullptr, nullptr));
  return matrix;
}

void BlockStencil::assemble(Mat matrix) const {
  PetscInt first = 0;
  check(MatGetOwnershipRange(matrix, &first, nullptr));
  auto numbers = patch_.array<PetscInt>();
  std::ranges::fill(numbers, -1);  // PETSc skips these, which stay behind walls
  patch_.each_cell([&](int, int, std::ptrdiff_t place, std::ptrdiff_t owned) {
    numbers[place] = first / 2 + static_cast<PetscInt>(owned);
  });
  patch_.exchange(numbers);

  check(MatZeroEntries(matrix));
  patch_.each_cell([&](int, int, std::ptrdiff_t place, std::ptrdiff_t) {
    const auto add = [&](std::ptrdiff_t other, std::array<double, 4> block) {
      check(MatSetValuesBlocked(matrix, 1, &numbers[place], 1, &numbers[other], block.data(),
                                ADD_VALUES));
    };
    add(place, diagonal(&cells_[place], patch_.stride()));
    for (const int d : {0, 1}) {
      const std::ptrdiff_t step = d == 0 ? 1 : patch_.stride();
      const Face& after = cells_[place].face[d];
      const Face& before = cells_[place - step].face[d];
      add(place + step, {after.carry_after, -after.mobility, after.tension, 0});
      add(place - step, {-before.carry_before, -before.mobility, before.tension, 0});
    }
  });
  check(MatAssemblyBegin(matrix, MAT_FINAL_ASSEMBLY));
  check(MatAssemblyEnd(matrix, MAT_FINAL_ASSEMBLY));
}

}  // namespace viscofilm
