#pragma once

#include <array>

#include "equations/condensed_flow.hpp"
#include "equations/line/line_equation.hpp"
#include "model/pack.hpp"
#include "solver/line/line_runs.hpp"

namespace viscofilm {

/// An array that is not zeroed first, which would take as long as a sweep.
template <class Value, std::size_t Size>
union Scratch {
  Scratch() {}  // NOLINT(modernize-use-equals-default): that would be deleted
  Value& operator[](std::ptrdiff_t k) { return values[k]; }

  std::array<Value, Size> values;
};

/// The rows of a cell in the Newton system, with the memories of its right face eliminated.
template <class Real>
struct LineRows {
  FaceLinearisationOf<Real> face;
  CellSlopesOf<Real> cell;
  BlockOf<Real> side;
  Real source{};
};

/// The two sweeps of the line solver over a tile, with one run in each lane of `Real`.
///
/// A sweep calls `rows_of(k)` for the k-th cell of every run, in order.
template <class Real, class Flow>
class LineSweeps {
 public:
  using Vector = two_port::Vector<Real>;
  using Matrix = two_port::Matrix<Real>;

  LineSweeps(const LineEquation& equation, const Flow& flow, const CondensedFlow<Flow>& condensed,
             double shift, const Tile& tile)
      : flow_(condensed),
        metric_(equation.metric()),
        shift_(shift),
        stressed_(flow.stress().acts),
        tile_(tile) {}

  [[nodiscard]] two_port::Run<Real> reduce(auto&& rows_of) const {
    // Not the result itself, which the compiler would keep in memory.
    two_port::Response<Real> flow = two_port::Run<Real>().outflow;
    two_port::Response<Real> first = two_port::Run<Real>().first_value;
    for (std::ptrdiff_t k = 0; k < tile_.length; ++k) {
      const Link link = link_of(k, rows_of(k));
      const Crossing& crossing = link.crossing;
      flow.by_inflow = advance(link, flow.by_next_value, flow.constant) * flow.by_inflow;
      // The first value was in terms of this cell's: put that in terms of the next one's.
      const Matrix by_flow = crossing.after(first.by_next_value);
      first.constant =
          first.constant + by_flow * flow.constant + crossing.constant_after(first.by_next_value);
      first.by_inflow = first.by_inflow + by_flow * flow.by_inflow;
      first.by_next_value =
          crossing.carried_after(first.by_next_value) + by_flow * flow.by_next_value;
    }
    return {flow, first};
  }

  /// Given the runs' ends, calls `found(k, change, change_of)` from the last cell to the first,
  /// where `change_of(face)` gives the change of the cell's right face.
  void solve(const two_port::Ends<Real>& ends, auto&& rows_of, const auto& found) {
    Matrix stiffness;
    Vector flow = ends.inflow;
    for (std::ptrdiff_t k = 0; k < tile_.length; ++k) {
      const Link link = link_of(k, rows_of(k));
      const Crossing& crossing = link.crossing;
      advance(link, stiffness, flow);
      kept_[k] = {crossing, stiffness, flow};
    }
    const double inverse_spacing = 1 / metric_.spacing();
    Vector next = ends.next_value;
    for (std::ptrdiff_t k = tile_.length - 1; k >= 0; --k) {
      const Kept& kept = kept_[k];
      const Vector drop = kept.crossing.drop(kept.stiffness * next + kept.flow, next.first);
      const Vector value = next + drop;
      found(k, BlockOf<Real>{value.first, value.second}, [&](const FaceStateOf<Real>& face) {
        return FaceStateOf<Real>{face.h_change(value.first, next.first),
                                 drop.second * inverse_spacing, -drop.first * inverse_spacing};
      });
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

  /// A cell and its right face, with the cell's rows multiplied by its volume.
  struct Link {
    Crossing crossing;
    Matrix cell;
    Vector side;
  };

  struct Kept {
    Crossing crossing;
    Matrix stiffness;
    Vector flow;
  };

  [[nodiscard]] Real cell_index(std::ptrdiff_t k) const {
    return simd::sequence<Real>(static_cast<double>(tile_.begin + k),
                                static_cast<double>(tile_.length));
  }

  [[nodiscard]] Crossing crossing_after(std::ptrdiff_t k, const LineRows<Real>& rows) const {
    const FaceLinearisationOf<Real>& face = rows.face;
    const auto flux = flow_.response(face);
    const Real resistance = metric_.spacing() / flux.by_force;
    const Real skew = -resistance * flux.by_thickness;
    Crossing crossing{simd::broadcast<Real>(metric_.spacing()),
                      resistance,
                      skew * (face.by_before + face.by_after),
                      skew * face.by_before,
                      {}};
    if (stressed_) crossing.lean += flux.by_slope / flux.by_force;
    if constexpr (Flow::kinds > 0) {
      crossing.source = -resistance * rows.source;
    }
    if (metric_.radial()) {
      const Real inverse_area = 1 / metric_.area(cell_index(k));
      crossing.gap *= inverse_area;
      crossing.resistance *= inverse_area;
    }
    return crossing;
  }

  [[nodiscard]] Link link_of(std::ptrdiff_t k, const LineRows<Real>& rows) const {
    const Real volume = metric_.volume(cell_index(k));
    const CellSlopesOf<Real>& cell = rows.cell;
    return {crossing_after(k, rows),
            {volume * (shift_ + cell.loss_by_h), volume * cell.loss_by_p,
             volume * cell.pressure_row_by_h, volume},
            {volume * rows.side.h, volume * rows.side.p}};
  }

  /// Takes φ = stiffness · u + flow from the left face of a cell to its right face, where u is the
  /// cell to the right of the face. Returns the factor that any other term of φ picks up.
  static Matrix advance(const Link& link, Matrix& stiffness, Vector& flow) {
    const Crossing& crossing = link.crossing;
    stiffness = stiffness - link.cell;
    flow = flow + link.side;
    const Matrix feedback = inverse(identity_minus(crossing.after(stiffness)));
    flow = feedback * (flow + crossing.constant_after(stiffness));
    stiffness = feedback * crossing.carried_after(stiffness);
    return feedback;
  }

  CondensedFlow<Flow> flow_;
  LineMetric metric_;
  double shift_;
  bool stressed_;
  Tile tile_;
  Scratch<Kept, Tile::longest> kept_;
};

}  // namespace viscofilm
