#pragma once

#include <array>

#include "equations/condensed_flow.hpp"
#include "equations/line/line_equation.hpp"
#include "model/pack.hpp"
#include "solver/line/two_port.hpp"

namespace viscofilm {

/// The two sweeps of the line solver over runs of cells, one run in each lane of `Real`.
template <class Real, class Flow>
class LineSweeps {
 public:
  using Vector = two_port::Vector<Real>;
  using Matrix = two_port::Matrix<Real>;

  /// The most cells in a run; what the second sweep keeps of them stays in the cache.
  static constexpr std::ptrdiff_t longest_run = 96;

  /// The runs of neighbouring lanes start `lane_step` cells apart.
  LineSweeps(const LineEquation& equation, const Flow& flow, const double* right_side,
             std::ptrdiff_t lane_step)
      : flow_(flow, equation.shift()),
        metric_(equation.metric()),
        shift_(equation.shift()),
        stressed_(flow.stress().acts),
        jacobian_(equation.jacobian(lane_step)),
        right_side_(right_side),
        fields_(equation.grid().fields()),
        lane_step_(lane_step) {}

  /// Reduces the cells [begin, end).
  [[nodiscard]] VISCOFILM_FLATTEN two_port::Run<Real> reduce(std::ptrdiff_t begin,
                                                             std::ptrdiff_t end) const {
    two_port::Run<Real> run;
    auto& [flow, first] = run;
    for (std::ptrdiff_t i = begin; i < end; ++i) {
      const Crossing crossing = crossing_after(i);
      flow.by_inflow = advance(i, crossing, flow.by_next_value, flow.constant) * flow.by_inflow;
      // The first value was in terms of this cell's: put that in terms of the next one's.
      const Matrix by_flow = crossing.after(first.by_next_value);
      first.constant =
          first.constant + by_flow * flow.constant + crossing.constant_after(first.by_next_value);
      first.by_inflow = first.by_inflow + by_flow * flow.by_inflow;
      first.by_next_value =
          crossing.carried_after(first.by_next_value) + by_flow * flow.by_next_value;
    }
    return run;
  }

  /// Solves for the cells [begin, end), given their ends.
  VISCOFILM_FLATTEN void solve(std::ptrdiff_t begin, std::ptrdiff_t end,
                               const two_port::Ends<Real>& ends, double* solution) {
    Matrix stiffness;
    Vector flow = ends.inflow;
    for (std::ptrdiff_t i = begin; i < end; ++i) {
      const Crossing crossing = crossing_after(i);
      advance(i, crossing, stiffness, flow);
      kept_[i - begin] = {crossing, stiffness, flow};
    }
    const double inverse_spacing = 1 / metric_.spacing();
    Vector next = ends.next_value;
    for (std::ptrdiff_t i = end - 1; i >= begin; --i) {
      const Kept& kept = kept_[i - begin];
      const Vector drop = kept.crossing.drop(kept.stiffness * next + kept.flow, next.first);
      const Vector value = next + drop;
      const CellFields<double> change = cell_of(solution, i);
      change.set_film<Real>({value.first, value.second});
      if constexpr (Flow::kinds > 0) {
        const FaceLinearisationOf<Real> face = jacobian_.face<Real>(i);
        flow_.template expand<Real>(face,
                                    {(value.first + next.first) * 0.5,
                                     drop.second * inverse_spacing, -drop.first * inverse_spacing},
                                    cell_of(right_side_, i), change);
      }
      next = value;
    }
  }

 private:
  /// How the value falls across a face, from the left cell (u) to the right (u′):
  ///
  ///     u − u′ = [0, −gap; resistance, −lean · gap] φ + (0, skew · δh′ + source)
  struct Crossing {
    Real gap, resistance, skew, lean, source;

    [[nodiscard]] Vector drop(const Vector& flow, Real next_h) const {
      const Real h_drop = -gap * flow.second;
      return {h_drop, resistance * flow.first + (skew * next_h + source) + lean * h_drop};
    }
    // Products of a matrix with the three parts of u: by φ, by u′, and the constant.
    [[nodiscard]] Matrix after(const Matrix& m) const {
      return {m.b * resistance, -gap * (m.a + m.b * lean), m.d * resistance,
              -gap * (m.c + m.d * lean)};
    }
    [[nodiscard]] Matrix carried_after(const Matrix& m) const {
      return {m.a + m.b * skew, m.b, m.c + m.d * skew, m.d};
    }
    [[nodiscard]] Vector constant_after(const Matrix& m) const {
      return {m.b * source, m.d * source};
    }
  };

  struct Kept {
    Crossing crossing;
    Matrix stiffness;
    Vector flow;
  };

  template <class Value>
  [[nodiscard]] CellFields<Value> cell_of(Value* values, std::ptrdiff_t i) const {
    return CellArray<Value>{values, fields_, lane_step_}[i];
  }
  [[nodiscard]] Real cell_index(std::ptrdiff_t i) const {
    return simd::sequence<Real>(static_cast<double>(i), static_cast<double>(lane_step_));
  }

  [[nodiscard]] Crossing crossing_after(std::ptrdiff_t i) const {
    const FaceLinearisationOf<Real> face = jacobian_.face<Real>(i);
    const auto flux = flow_.response(face);
    const Real resistance = metric_.spacing() / flux.by_force;
    const Real skew = -resistance * flux.by_thickness;
    Crossing crossing{simd::broadcast<Real>(metric_.spacing()), resistance, skew, skew * 0.5, {}};
    if (stressed_) crossing.lean += flux.by_slope / flux.by_force;
    if constexpr (Flow::kinds > 0) {
      crossing.source = -resistance * flow_.source(face.h, cell_of(right_side_, i));
    }
    if (metric_.radial()) {
      const Real inverse_area = 1 / metric_.area(cell_index(i));
      crossing.gap *= inverse_area;
      crossing.resistance *= inverse_area;
    }
    return crossing;
  }

  /// Takes φ = stiffness · u + flow from the left face of cell i to its right face, where u is the
  /// cell to the right of the face. Returns the factor that any other term of φ picks up.
  Matrix advance(std::ptrdiff_t i, const Crossing& crossing, Matrix& stiffness,
                 Vector& flow) const {
    const Real volume = metric_.volume(cell_index(i));
    const BlockOf<Real> side = cell_of(right_side_, i).template film<Real>();
    const CellSlopesOf<Real> cell = jacobian_.cell<Real>(i);
    stiffness.a -= volume * shift_;
    stiffness.c -= volume * cell.pressure_row_by_h;
    stiffness.d -= volume;
    if (jacobian_.has_losses()) {
      stiffness.a -= volume * cell.loss_by_h;
      stiffness.b -= volume * cell.loss_by_p;
    }
    flow = flow + Vector{volume * side.h, volume * side.p};

    const Matrix feedback = inverse(identity_minus(crossing.after(stiffness)));
    flow = feedback * (flow + crossing.constant_after(stiffness));
    stiffness = feedback * crossing.carried_after(stiffness);
    return feedback;
  }

  CondensedFlow<Flow> flow_;
  LineMetric metric_;
  double shift_;
  bool stressed_;
  LineJacobian<const double> jacobian_;
  const double* right_side_;
  std::ptrdiff_t fields_, lane_step_;
  std::array<Kept, longest_run> kept_;
};

}  // namespace viscofilm
