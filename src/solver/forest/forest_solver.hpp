#pragma once

#include "equations/forest/forest_equation.hpp"
#include "solver/condensed_solver.hpp"
#include "solver/forest/forest_multigrid.hpp"

namespace viscofilm::forest {

/// What a `SurfaceSolver` does, for an adaptive surface. Its scales are those of the finest cells.
///
/// Where coarse and fine cells meet, it takes a face's thickness to change as each side sees it,
/// which is off by a second difference. Newton's method makes up for that.
class ForestSolver final : public CondensedSolver {
 public:
  ForestSolver(const ForestEquation& equation, const InnerSolver& inner);

  void set_up() override;
  bool solve(Vec right_side, Vec solution) override;
  [[nodiscard]] int iterations() const override { return multigrid_.iterations(); }
  void view(PetscViewer viewer) const override { multigrid_.view(viewer); }

 private:
  /// The time by which the rows of h are multiplied: the step, unless a source is quicker.
  [[nodiscard]] double time_scale() const;
  /// The coefficients of δh and δp in the scaled rows of h of a pack of finest cells, without
  /// faces.
  [[nodiscard]] BlockOf<simd::Pack> mass_coefficients(int block, int cell) const;
  template <class Flow>
  void fill_faces(const Flow& flow);
  void fill_cells();
  template <class Flow>
  void find_sources(const Flow& flow, const double* side);
  /// Returns this rank's sum of the scaled right-hand sides of h.
  double condense(const double* side);
  void restore_mass(double wanted);
  template <class Flow>
  void expand_faces(const Flow& flow, const double* side, double* solution) const;
  void expand_cells(const double* side, double* solution) const;

  const ForestEquation& equation_;
  double cell_area_;
  double duration_ = 1;
  std::int64_t mesh_number_ = 0;
  ForestMultigrid multigrid_;
  std::vector<Film> changes_;
  std::vector<std::array<Faces<double>, 1>> sources_;
  std::vector<Tile<double>> heating_;  // as in `SurfaceSolver`; empty without it
};

}  // namespace viscofilm::forest
