#pragma once

#include "equations/surface/surface_equation.hpp"
#include "solver/condensed_solver.hpp"
#include "solver/surface/block_krylov.hpp"

namespace viscofilm {

/// The speed of a long wave on the start's film, over the mobility.
double drift_of(const Case& problem, const Model& model);

/// Eliminates the memories face by face, and gives the remaining (h, p) blocks to a `BlockKrylov`.
///
/// That system is scaled so that both unknowns and both rows are thicknesses: it solves for δh and
/// δp Δx Δy. However loosely it does, the solution changes the mass by just what the rows ask for.
class SurfaceSolver final : public CondensedSolver {
 public:
  explicit SurfaceSolver(const SurfaceEquation& equation, const InnerSolver& inner = {});

  void set_up() override;
  bool solve(Vec right_side, Vec solution) override;
  [[nodiscard]] int iterations() const override;
  void view(PetscViewer viewer) const override;

 private:
  /// The time by which the rows of h are multiplied: the step, unless a source is quicker.
  [[nodiscard]] double time_scale() const;
  /// The coefficients of δh and δp Δx Δy in a cell's scaled row of h, without its faces.
  template <class Real = double>
  [[nodiscard]] BlockOf<Real> mass_coefficients(std::ptrdiff_t owned,
                                                std::ptrdiff_t step = 1) const;
  template <class Flow>
  void fill_stencil(const Flow& flow);
  template <class Flow>
  void find_sources(const Flow& flow, CellArray<const double> side);
  /// Returns this rank's sum of the scaled right-hand sides of h.
  double condense(CellArray<const double> side);
  void restore_mass(double wanted);
  template <class Flow>
  void expand(const Flow& flow, CellArray<const double> side, CellArray<double> solution);

  const SurfaceEquation& equation_;
  double cell_area_;
  double duration_ = 1;
  BlockKrylov krylov_;
  petsc::OwnedVec block_side_, block_solution_;
  std::vector<Block> changes_;                  // δh and δp, with ghosts
  std::vector<std::array<double, 2>> sources_;  // of the flux on each face, with ghosts
  /// Heating acts much as a pressure of −heating · δh, with ghosts. The stencil's unknown has that
  /// added, since coarse levels keep a potential, but would lose a diffusion of h.
  std::vector<double> heating_;
};

}  // namespace viscofilm
