#include "solver/condensed_solver.hpp"

#include "petsc/options.hpp"
#include "solver/forest/forest_solver.hpp"
#include "solver/line/adaptive_solver.hpp"
#include "solver/line/line_blocks.hpp"
#include "solver/line/line_solver.hpp"
#include "solver/surface/surface_solver.hpp"
#include "viscofilm/errors.hpp"

namespace viscofilm {
namespace {

/// A grid's solver with the fields of a `Ledger` eliminated around it.
class LedgerSolver final : public CondensedSolver {
 public:
  LedgerSolver(const Ledger& ledger, const Grid& grid, std::unique_ptr<CondensedSolver> film)
      : ledger_(ledger), film_(std::move(film)) {
    if (ledger.has_end_memories()) condensed_side_ = grid.vector();
  }

  void set_up() override { film_->set_up(); }
  bool solve(Vec right_side, Vec solution) override {
    if (ledger_.has_end_memories()) {
      petsc::check(VecCopy(right_side, condensed_side_));
      ledger_.condense(condensed_side_);
    }
    const bool solved =
        film_->solve(ledger_.has_end_memories() ? condensed_side_.get() : right_side, solution);
    ledger_.expand(right_side, solution);
    return solved;
  }
  [[nodiscard]] int iterations() const override { return film_->iterations(); }
  void view(PetscViewer viewer) const override { film_->view(viewer); }

 private:
  const Ledger& ledger_;
  std::unique_ptr<CondensedSolver> film_;
  petsc::OwnedVec condensed_side_;
};

std::unique_ptr<CondensedSolver> with_ledger(const auto& equation,
                                             std::unique_ptr<CondensedSolver> film) {
  if (equation.ledger().empty()) return film;
  return std::make_unique<LedgerSolver>(equation.ledger(), equation.grid(), std::move(film));
}

}  // namespace

bool has_condensed_solver(const Equation& equation) {
  return dynamic_cast<const FixedGridEquation*>(&equation) != nullptr ||
         dynamic_cast<const forest::ForestEquation*>(&equation) != nullptr ||
         dynamic_cast<const adaptive::AdaptiveEquation*>(&equation) != nullptr;
}

bool replaces_inner_solver(const Equation& equation, const InnerSolver& inner) {
  if (dynamic_cast<const FixedGridEquation*>(&equation) == nullptr) return false;
  const auto type = petsc::option(inner.option("pc_type"));
  if (equation.problem().domain.dimension() == 1)
    return type || petsc::option(inner.option("ksp_type"));
  return type.value_or(PCMG) != PCMG || petsc::option(inner.option("mg_levels_pc_type"));
}

std::unique_ptr<CondensedSolver> make_condensed_solver(const Equation& equation,
                                                       const InnerSolver& inner) {
  if (const auto* surface = dynamic_cast<const SurfaceEquation*>(&equation)) {
    return with_ledger(*surface, std::make_unique<SurfaceSolver>(*surface, inner));
  }
  if (const auto* blocks = dynamic_cast<const forest::ForestEquation*>(&equation)) {
    return std::make_unique<forest::ForestSolver>(*blocks, inner);
  }
  if (const auto* moving = dynamic_cast<const adaptive::AdaptiveEquation*>(&equation)) {
    return with_ledger(*moving, adaptive::make_solver(*moving));
  }
  if (const auto* line = dynamic_cast<const LineEquation*>(&equation)) {
    return with_ledger(*line, replaces_inner_solver(equation, inner)
                                  ? make_line_block_solver(*line, inner)
                                  : make_line_solver(*line));
  }
  throw InputError(
      "-pc_type condensed works only with the equations of make_equation; for another use "
      "-pc_type lu");
}

}  // namespace viscofilm
