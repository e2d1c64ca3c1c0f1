#include "solver/line/adaptive_solver.hpp"

#include "petsc/log.hpp"
#include "solver/line/mesh_blocks.hpp"
#include "solver/line/spectrum_iteration.hpp"

namespace viscofilm::adaptive {
namespace {

/// Turns changes of the Jacobian's variables into those of the unknowns. The masses come again from
/// their own rows, whose round-off a long step would magnify.
void finish_changes(const MeshJacobian& jacobian, double inflow, const petsc::ReadArray& side,
                    const petsc::WriteArray& changes) {
  const std::ptrdiff_t fields = jacobian.cells.fields();
  const double duration = jacobian.shift > 0 ? 1 / jacobian.shift : 0;
  for (std::ptrdiff_t j = 0; j < changes.size() / fields; ++j) {
    const Cell& cell = jacobian.cells.cell(j);
    double* change = &changes[j * fields];
    const double gain = side[j * fields + mass] + (inflow - change[transfer]);
    inflow = change[transfer];
    if (jacobian.losses.empty()) {
      cell.to_unknowns(change);
      if (duration > 0) change[mass] = duration * gain;
      continue;
    }
    const CellLoss& loss = jacobian.losses[j];
    const double lost = dual::change(loss, [&](int slot) { return change[unknown_in(slot)]; });
    const double loss_rate = std::abs(dual::slope<slot_of(own, thickness)>(loss)) / cell.size;
    cell.to_unknowns(change);
    if (duration > 0) {
      change[mass] = (gain - lost + loss_rate * change[mass]) / (jacobian.shift + loss_rate);
    }
  }
}

class MovingMeshSolver final : public CondensedSolver {
 public:
  explicit MovingMeshSolver(const AdaptiveEquation& equation)
      : equation_(equation),
        blocks_(make_mesh_blocks(equation.grid(), equation.model().terms().empty()
                                                      ? 0
                                                      : equation.model().memory_kinds())),
        iteration_(make_spectrum_iteration(equation, *blocks_)) {}

  void set_up() override {
    if (iteration_) iteration_->set_up();
  }

  bool solve(Vec right_side, Vec solution) override {
    static const petsc::LogEvent event("FilmSolve");
    const petsc::LogEvent::Scope timed(event);
    const MeshJacobian& jacobian = equation_.jacobian();
    const petsc::ReadArray side(right_side);
    const petsc::WriteArray changes(solution);
    const bool leak = leaves_mass_free(equation_.problem(), jacobian.shift);
    const std::optional<double> inflow =
        iteration_ ? iteration_->solve(side.data(), changes.data())
                   : blocks_->solve(jacobian.rows.data(), leak, side.data(), changes.data(),
                                    equation_.grid().fields());
    if (inflow) finish_changes(jacobian, *inflow, side, changes);
    return inflow.has_value();
  }

  [[nodiscard]] int iterations() const override {
    PetscInt count = 0;
    if (iteration_) petsc::check(KSPGetIterationNumber(iteration_->ksp(), &count));
    return static_cast<int>(count);
  }

  void view(PetscViewer viewer) const override {
    blocks_->view(viewer);
    if (iteration_) petsc::check(KSPView(iteration_->ksp(), viewer));
  }

 private:
  const AdaptiveEquation& equation_;
  std::unique_ptr<MeshBlocks> blocks_;
  std::unique_ptr<SpectrumIteration> iteration_;  // only with several terms
};

}  // namespace

std::unique_ptr<CondensedSolver> make_solver(const AdaptiveEquation& equation) {
  return std::make_unique<MovingMeshSolver>(equation);
}

}  // namespace viscofilm::adaptive
