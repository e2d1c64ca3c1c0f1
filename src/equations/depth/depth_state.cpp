#include "equations/depth/depth_state.hpp"

#include <algorithm>

#include "model/pack.hpp"

namespace viscofilm::depth {

DepthState::DepthState(int nodes)
    : nodes_(nodes), flux_weights_(nodes_.padded), lift_(nodes_.from_bottom) {
  for (int j = 0; j < nodes; ++j) {
    flux_weights_[j] = nodes_.weights[j] * (1 - nodes_.heights[j]);
    for (int k = 0; k < nodes; ++k) {
      lift_[k][j] = -nodes_.heights[k] * flux_weights_[j];
      for (int i = 0; i < nodes; ++i)
        lift_[k][j] += nodes_.from_bottom[k][i] * nodes_.from_bottom[i][j];
    }
  }
}

void DepthState::load(const Grid& grid, const Stage& stage) {
  const std::ptrdiff_t owned = grid.owned_cells();
  cells_.load(grid, stage.state);
  const petsc::ReadArray offsets(stage.offset);
  rates_.resize(offsets.size() + simd::lanes);
  const double* unknowns = cells_.unknowns(0);
  for (std::ptrdiff_t k = 0; k < offsets.size(); ++k)
    rates_[k] = stage.rate(unknowns[k], offsets[k]);
  table_.resize((owned + 2) * variables * nodes_.padded);
  for (std::ptrdiff_t j = -1; j <= owned; ++j) tabulate(j, j >= 0 && j < owned);
}

CentredNode DepthState::centred(const Axis& axis, std::ptrdiff_t j, int node) const {
  const auto mean = [&](Variable variable) {
    return (values(j - 1, variable)[node] + values(j, variable)[node]) / 2;
  };
  const bool after_wall = axis.wall_after(static_cast<PetscInt>(axis.first + j - 1));
  const double h = cells_.cell(j).h;
  return {h, values(j, node_m)[node], mean(node_s),
          after_wall ? values(j, node_n)[node] : mean(node_n), mean(node_flow) / h};
}

void DepthState::tabulate(std::ptrdiff_t j, bool owned) {
  const Layout fields = layout();
  const int count = nodes_.count;
  const double* unknowns = cells_.unknowns(j);
  const double* shear = unknowns + Layout::shear();
  const auto of = [&](Variable variable) {
    return &table_[((j + 1) * variables + variable) * nodes_.padded];
  };
  const auto everywhere = [&](Variable variable, double value) {
    std::fill_n(of(variable), nodes_.padded, value);
  };
  const auto sum = [count](const std::vector<double>& weights, const double* values) {
    double total = 0;
    for (int k = 0; k < count; ++k) total += weights[k] * values[k];
    return total;
  };
  everywhere(cell_h, cells_.cell(j).h);
  everywhere(cell_w, cells_.cell(j).w);
  everywhere(cell_bend, unknowns[adaptive::bend_h]);
  everywhere(cell_p, unknowns[adaptive::pressure]);
  everywhere(face_speed, owned ? rates(j)[adaptive::enclosed] : 0);
  everywhere(cell_growth, owned ? rates(j)[adaptive::volume] : 0);
  everywhere(slip_flow, unknowns[Layout::slip]);
  everywhere(mean_flow, unknowns[Layout::slip] + sum(flux_weights_, shear));
  everywhere(mean_m, sum(nodes_.weights, unknowns + fields.m()));
  double squares = 0;
  for (int k = 0; k < count; ++k) {
    squares += nodes_.weights[k] * shear[k] * shear[k];
    of(node_shear)[k] = shear[k];
    of(node_s)[k] = unknowns[fields.s() + k];
    of(node_n)[k] = unknowns[fields.n() + k];
    of(node_m)[k] = unknowns[fields.m() + k];
    of(node_flow)[k] = unknowns[Layout::slip] + sum(nodes_.from_bottom[k], shear);
    of(node_lift)[k] = sum(lift_[k], shear);
    of(node_m_above)[k] = sum(nodes_.to_top[k], unknowns + fields.m());
    of(node_s_sigma)[k] = sum(nodes_.derivative[k], unknowns + fields.s());
    of(node_n_sigma)[k] = sum(nodes_.derivative[k], unknowns + fields.n());
  }
  everywhere(mean_shear_squared, squares);
}

}  // namespace viscofilm::depth
