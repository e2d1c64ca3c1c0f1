#pragma once

#include <petscmat.h>

#include <array>
#include <vector>

#include "viscofilm/equations/surface_equation.hpp"

namespace viscofilm {

/// The condensed Newton system of a surface, on any level of a multigrid hierarchy. In each cell
///
///     capacity h + Σ outward flux = f,     flux = carry_before h₋ + carry_after h₊ − mobility [p]
///     capacity p + potential h + Σ outward tension [h] = g
///
/// where − and + are the two sides of a face and [·] is the jump across it. A wall is all zeros.
class BlockStencil {
 public:
  struct Face {
    double tension = 0;
    double mobility = 0;
    double carry_before = 0;
    double carry_after = 0;
  };
  struct Cell {
    std::array<Face, 2> face;  // right, top
    double capacity = 0;
    double potential = 0;
  };

  /// `parity` is that of the sum of the first cell's global column and row.
  BlockStencil(Patch patch, int parity);

  [[nodiscard]] const Patch& patch() const { return patch_; }
  [[nodiscard]] const std::vector<Cell>& cells() const { return cells_; }
  /// To be followed by `finish`.
  [[nodiscard]] std::vector<Cell>& cells() { return cells_; }
  void finish();

  // Vectors are blocks without ghosts.

  void multiply(Vec vector, Vec product);
  void residual(Vec right_side, Vec vector, Vec residual);
  /// Red-black Gauss-Seidel sweeps that solve for both unknowns of a cell at once.
  void relax(Vec right_side, Vec vector, int sweeps);

  /// An empty sparse matrix with room for the stencil.
  [[nodiscard]] petsc::OwnedMat sparse_matrix(MatType type) const;
  void assemble(Mat matrix) const;

 private:
  /// The rows of the inverse of a diagonal block.
  struct Inverse {
    Block h, p;
  };

  void gather(Vec vector);

  Patch patch_;
  int parity_;
  std::vector<Cell> cells_;
  std::vector<Inverse> inverses_;
  std::vector<Block> values_;
};

/// The blocks of a vector's values.
inline const Block* blocks(const petsc::ReadArray& values) {
  return reinterpret_cast<const Block*>(values.data());
}
inline Block* blocks(const petsc::WriteArray& values) {
  return reinterpret_cast<Block*>(values.data());
}

}  // namespace viscofilm
