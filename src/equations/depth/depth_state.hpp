#pragma once

#include <vector>

#include "equations/adaptive/cell_rows.hpp"
#include "equations/adaptive/local_cells.hpp"
#include "model/depth_nodes.hpp"
#include "viscofilm/equations/equation.hpp"

namespace viscofilm::depth {

/// The unknowns of a cell after those of the film: `slip`, and then each of the others at every
/// node. The flow is kept multiplied by the face's h, which holds every row within three cells.
struct Layout {
  int nodes;

  static constexpr int slip = adaptive::film_unknowns;     // h u(0), on the right face
  [[nodiscard]] static int shear() { return slip + 1; }    // h u_σ, on the right face
  [[nodiscard]] int s() const { return shear() + nodes; }  // on the right face
  [[nodiscard]] int n() const { return s() + nodes; }      // n − 1, on the right face
  [[nodiscard]] int m() const { return n() + nodes; }
  [[nodiscard]] int size() const { return m() + nodes; }

  /// In a dense block the film comes last, since it is eliminated last.
  [[nodiscard]] int place(int field) const {
    return field < slip ? field + size() - slip : field - slip;
  }
};

/// What the rows read of a cell and its right face.
enum Variable : int {
  // The same at every node.
  cell_h,
  cell_w,
  cell_bend,
  cell_p,
  face_speed,   // ẋ
  cell_growth,  // ẇ
  slip_flow,
  mean_flow,  // J
  mean_m,
  mean_shear_squared,
  // Unknowns, and what is linear in them.
  node_shear,
  node_s,
  node_n,
  node_m,
  node_flow,     // h u
  node_lift,     // h ∫ (u − ū) dσ from the bottom, whose slope along x is −h w
  node_m_above,  // ∫ m dσ to the top
  node_s_sigma,
  node_n_sigma,
  variables
};

/// A node at the centre of a cell.
struct CentredNode {
  double h, m, s, n_excess, u;
};

/// A state and its rates, with every `Variable` on this rank's cells and one more at each end.
class DepthState {
 public:
  explicit DepthState(int nodes);

  /// Collective.
  void load(const Grid& grid, const Stage& stage);
  void load(const Grid& grid, Vec state) { load(grid, {0, state, state, 0}); }

  [[nodiscard]] const DepthNodes& nodes() const { return nodes_; }
  [[nodiscard]] Layout layout() const { return {nodes_.count}; }
  [[nodiscard]] const adaptive::LocalCells& cells() const { return cells_; }
  /// At every node, padded to whole packs.
  [[nodiscard]] const double* values(std::ptrdiff_t j, Variable variable) const {
    return &table_[((j + 1) * variables + variable) * nodes_.padded];
  }
  /// Of an owned cell's unknowns. A pack may be loaded from any of them.
  [[nodiscard]] const double* rates(std::ptrdiff_t j) const { return &rates_[j * layout().size()]; }
  [[nodiscard]] CentredNode centred(const Axis& axis, std::ptrdiff_t j, int node) const;
  /// How `mean_flow` and `node_lift` follow from the shear.
  [[nodiscard]] const std::vector<double>& flux_weights() const { return flux_weights_; }
  [[nodiscard]] const DepthNodes::Matrix& lift() const { return lift_; }

 private:
  void tabulate(std::ptrdiff_t j, bool owned);

  DepthNodes nodes_;
  std::vector<double> flux_weights_;
  DepthNodes::Matrix lift_;
  adaptive::LocalCells cells_;
  std::vector<double> table_, rates_;
};

}  // namespace viscofilm::depth
