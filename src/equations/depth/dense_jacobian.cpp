// The derivatives of `NodeRows`, as dense rows by the unknowns.

#include "equations/depth/depth_equation.hpp"
#include "equations/depth/depth_rows.hpp"

namespace viscofilm::depth {
namespace {

/// Adds slopes by the `Variable`s around a cell to rows by the unknowns that those are made of.
struct Scatter {
  const DepthState& state;
  std::ptrdiff_t j, width;
  double shift;
  Layout fields = state.layout();

  /// To the rows of the nodes from `first` on, of which `rows` is node 0's.
  void add(double* rows, int first, int count, const auto& number) const {
    const int last = std::min(count, first + simd::lanes);
    dual::for_each_slope(number, [&](auto slot, const simd::Pack& slopes) {
      constexpr int side = slot / variables;
      for (int k = first; k < last; ++k) {
        add<static_cast<Variable>(slot % variables)>(rows + (3 * k + side) * width, side, k,
                                                     slopes[k - first]);
      }
    });
  }

  template <Variable Which>
  void add(double* block, int side, int node, double slope) const {
    const DepthNodes& nodes = state.nodes();
    const auto to = [&](int field) -> double& { return block[fields.place(field)]; };
    // The film's columns follow, so there is room for a last pack's zeros.
    const auto spread = [&](int field, const std::vector<double>& weights) {
      for (int k = 0; k < nodes.count; k += simd::lanes) {
        double* place = &to(field) + k;
        auto added = simd::load<simd::Pack>(&weights[k]) * slope;
        if constexpr (Which == mean_shear_squared)
          added *= 2 * simd::load<simd::Pack>(state.values(j + side - own, node_shear) + k);
        simd::store(place, simd::load<simd::Pack>(place) + added);
      }
    };
    switch (Which) {
      case cell_h:
        to(adaptive::thickness) += slope;
        break;
      case cell_w:
        to(adaptive::width) += slope;
        break;
      case cell_bend:
        to(adaptive::bend_h) += slope;
        break;
      case cell_p:
        to(adaptive::pressure) += slope;
        break;
      case face_speed:
        to(adaptive::position) += slope * shift;
        break;
      case cell_growth:
        to(adaptive::width) += slope * shift;
        break;
      case node_shear:
        to(Layout::shear() + node) += slope;
        break;
      case node_s:
        to(fields.s() + node) += slope;
        break;
      case node_n:
        to(fields.n() + node) += slope;
        break;
      case node_m:
        to(fields.m() + node) += slope;
        break;
      case mean_flow:
        spread(Layout::shear(), state.flux_weights());
        break;
      case mean_m:
        spread(fields.m(), nodes.weights);
        break;
      case mean_shear_squared:
        spread(Layout::shear(), nodes.weights);
        break;
      case node_flow:
        spread(Layout::shear(), nodes.from_bottom[node]);
        break;
      case node_lift:
        spread(Layout::shear(), state.lift()[node]);
        break;
      case node_m_above:
        spread(fields.m(), nodes.to_top[node]);
        break;
      case node_s_sigma:
        spread(fields.s(), nodes.derivative[node]);
        break;
      case node_n_sigma:
        spread(fields.n(), nodes.derivative[node]);
        break;
      default:
        break;
    }
    if (Which == slip_flow || Which == mean_flow || Which == node_flow) to(Layout::slip) += slope;
  }
};

}  // namespace

std::ptrdiff_t DepthEquation::block_width() const {
  return std::ptrdiff_t{layout().size() + simd::lanes - 1} / simd::lanes * simd::lanes;
}

VISCOFILM_FLATTEN void DepthEquation::dense_rows(std::ptrdiff_t j, double* rows) const {
  const Layout fields = layout();
  const DepthNodes& nodes = kept_.nodes();
  const std::ptrdiff_t width = block_width();
  const auto row_of = [&](int field) { return rows + 3 * width * fields.place(field); };
  std::fill_n(rows, 3 * width * fields.size(), 0);

  const Scatter scatter{kept_, j, width, jacobian().shift};
  // The rows of s are free to hold those of w m, until their divergence has gone to the rows of m.
  for (int first = 0; first < nodes.count; first += simd::lanes) {
    const NodeRows<true> at({model(), fluid_, grid().x(), upwind_share_}, kept_, j, first,
                            jacobian().shift);
    scatter.add(row_of(fields.s()), first, nodes.count, at.rising_m());
  }
  for (int k = 0; k < nodes.count; ++k) {
    for (std::ptrdiff_t column = 0; column < 2 * width; column += simd::lanes) {
      simd::Pack sum{};
      for (int from = 0; from < nodes.count; ++from) {
        sum +=
            nodes.divergence[k][from] * simd::load<simd::Pack>(row_of(fields.s() + from) + column);
      }
      simd::store(row_of(fields.m() + k) + column, sum);
    }
  }
  std::fill(row_of(fields.s()), row_of(fields.n()), 0);

  using FilmRows = adaptive::CellRows<adaptive::film_unknowns, const double>;
  const FilmRows film(jacobian().rows.data(), j);
#pragma GCC unroll 7
  for (int row = 0; row < adaptive::film_unknowns; ++row) {
#pragma GCC unroll 21
    for (int entry = 0; entry < 3 * adaptive::film_unknowns; ++entry) {
      const int side = entry / adaptive::film_unknowns;
      const int column = entry % adaptive::film_unknowns;
      if (FilmRows::coupled(row, side, column))
        row_of(row)[side * width + fields.place(column)] = film(row, side, column);
    }
  }
  for (int first = 0; first < nodes.count; first += simd::lanes) {
    each_row(NodeRows<true>({model(), fluid_, grid().x(), upwind_share_}, kept_, j, first,
                            jacobian().shift),
             fields, [&](int field, int count, const auto& row) {
               scatter.add(row_of(field), first, count, row);
             });
  }
  // Beyond a wall lies this cell's mirror image, on which nothing depends.
  for (const Side side : {left, right}) {
    if (!grid().x().wall_after(
            static_cast<PetscInt>(grid().x().first + j - (side == left ? 1 : 0))))
      continue;
    for (int field = 0; field < fields.size(); ++field)
      std::fill_n(row_of(field) + side * width, width, 0);
  }
}

}  // namespace viscofilm::depth
