#pragma once

#include <cstdint>
#include <functional>
#include <memory>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "viscofilm/equations/equation.hpp"
#include "viscofilm/solver/instant.hpp"

namespace viscofilm {

/// Work since t = 0; it is carried through checkpoints.
struct SolverCounts {
  std::int64_t steps = 0;
  std::int64_t rejected_steps = 0;
  std::int64_t newton_iterations = 0;
  std::int64_t krylov_iterations = 0;
};

/// All that continuing a run needs. The vectors are borrowed grid vectors.
struct IntegratorMemory {
  std::vector<double> scalars;
  std::vector<Vec> vectors;
};

/// Steps an equation through time with the TS, SNES, KSP and PC that PETSc's options ask for.
/// Every call that is not a plain getter is collective. Times are in model units.
class Integrator {
 public:
  /// Reads the options. Throws InputError for a choice that is wrong for this equation.
  explicit Integrator(Equation& equation);
  Integrator(const Integrator&) = delete;
  Integrator& operator=(const Integrator&) = delete;
  ~Integrator();

  /// Starts at t = 0.
  void start(const Field& thickness);
  /// Instead of `start`: continues from what `save` gave, on any ranks and with any options.
  /// `load(k, vector)` fills in the k-th saved vector; not every one need be asked for.
  void restore(std::span<const double> scalars, const std::function<void(std::size_t, Vec)>& load);
  /// Our own schemes go on as if nothing had happened; PETSc's restart, as they do in `restore`.
  IntegratorMemory save();

  /// Takes one accepted step, which ends exactly on the case's end time rather than after it.
  /// Throws SolverFailure, and then `state` and `time` are still those of the last good step.
  void step();
  [[nodiscard]] bool finished() const;

  [[nodiscard]] double time() const;
  [[nodiscard]] double previous_time() const;
  /// Unlike `time` and `previous_time`, these two resolve short steps at late times.
  [[nodiscard]] Instant now() const;
  [[nodiscard]] double last_step() const;
  /// Valid until the next `step`.
  [[nodiscard]] Vec state() const;
  /// The state at `previous_time`, for rates; the same as `state` before the first step.
  [[nodiscard]] Vec previous_state() const;
  /// The state at a time within the last step, to the scheme's order. With thermal noise it is
  /// stepped to, since an interpolation would have too little variance.
  void interpolate(double time, Vec state);
  /// The same in a vector of the integrator, which is valid until the next call or step.
  Vec state_at(Instant time);
  /// To first order, how the state will change within a time, however long. Nothing if that cannot
  /// be solved for.
  std::optional<ChangeSize> change_to_come(double duration);

  [[nodiscard]] SolverCounts counts() const;
  /// One line: scheme, Newton, Krylov method and preconditioner.
  [[nodiscard]] std::string description() const;
  /// Corrections made to the user's options, and warnings about them.
  [[nodiscard]] const std::vector<std::string>& notes() const;
  /// Options that nothing has read, such as mistyped ones. Complete only after the first step.
  [[nodiscard]] static std::vector<std::string> unused_options();
  /// Honours `-ts_view`, `-ts_view_solution` and the last call of `-ts_monitor`.
  void finish();

 private:
  class Parts;
  std::unique_ptr<Parts> parts_;
};

}  // namespace viscofilm
