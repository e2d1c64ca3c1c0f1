#pragma once

#include "solver/steady/corrector.hpp"
#include "solver/steady/stability.hpp"

namespace viscofilm::steady {

/// The numbers are those of a result. At an oscillatory point a complex pair begins to grow.
enum class Mark { plain = 0, fold = 1, branch_point = 2, oscillatory = 3 };

struct Waypoint {
  State state;
  State tangent{};  // of unit length
  Modes modes{};    // none without SLEPc
  Mark mark = Mark::plain;
  std::size_t crossing = 0;  // the mode that has no growth at a mark
};

struct BranchPlan {
  int states = 100;  // at least, over the range
  /// The branch point, from 1, at which to take the other branch; negative for its other half.
  int switch_at = 0;
  int modes = 6;
};

/// Follows a family's states by pseudo-arclength, and finds where their stability changes.
class Branch {
 public:
  using Keep = std::function<void(const Waypoint&)>;

  /// `keep` is given each state in turn. It refers to the first three.
  Branch(Family& family, Corrector& corrector, BorderedSolver& solver, BranchPlan plan, Keep keep)
      : family_(family),
        corrector_(corrector),
        solver_(solver),
        plan_(plan),
        keep_(std::move(keep)) {}

  /// From the case's start to an end of the range. Returns why it ends. Throws SolverFailure.
  std::string follow();
  [[nodiscard]] bool has_switched() const { return switched_; }

 private:
  [[nodiscard]] Arclength arclength(const State& state) const {
    return {*family_.at(state.place).film, state};
  }
  void add_modes(Waypoint& point, const Modes& nearby);
  /// The state at a distance along the tangent, or at an end of the range if that comes first.
  std::optional<Waypoint> step_from(const Waypoint& from, double distance,
                                    int* iterations = nullptr);
  /// Where a measure of the states between two changes its sign; nothing if it only jumps.
  std::optional<Waypoint> locate(const Waypoint& from, const Waypoint& to, bool needs_modes,
                                 const std::function<double(const Waypoint&)>& measure);
  std::vector<Waypoint> marks_between(const Waypoint& from, const Waypoint& to);
  /// Turns a mark's tangent into that of the other branch.
  void turn(Waypoint& mark);
  [[nodiscard]] bool passes_flat_film(const State& from, const State& to) const;

  Family& family_;
  Corrector& corrector_;
  BorderedSolver& solver_;
  BranchPlan plan_;
  Keep keep_;
  State bend_;  // the change of the tangent along the branch; empty if it is not known
  int branch_points_ = 0;
  bool switched_ = false;
};

}  // namespace viscofilm::steady
