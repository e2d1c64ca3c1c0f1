#pragma once

#include "equations/adaptive/cell.hpp"
#include "equations/depth/depth_state.hpp"
#include "model/oldroyd.hpp"

namespace viscofilm::depth {

using adaptive::left;
using adaptive::own;
using adaptive::right;
using adaptive::Side;

/// What all the rows of a film share.
struct Setting {
  const Model& model;
  const OldroydB& fluid;
  const Axis& axis;
  /// The share of upwind differences in the advection of the conformation. Central ones alone leave
  /// waves behind a moving contact line. It falls as the cells' width, so the order stays 2.
  double upwind_share;
};

auto magnitude_of(const auto& number) {
  const simd::Pack value = dual::value_of(number);
  return dual::chain(simd::magnitude(value), number,
                     value > 0 ? simd::Pack{} + 1 : (value < 0 ? simd::Pack{} - 1 : value));
}

/// Oldroyd-B's rows of one cell and its right face, on a mesh that may move, with a node in each
/// lane. With `Linearise` they are dual numbers, whose slot is side × `variables` + variable.
template <bool Linearise>
class NodeRows {
 public:
  NodeRows(const Setting& setting, const DepthState& state, std::ptrdiff_t j, int first_node,
           double shift)
      : model_(setting.model),
        fluid_(setting.fluid),
        state_(state),
        j_(j),
        first_node_(first_node),
        shift_(shift),
        upwind_share_(setting.upwind_share),
        open_before_(
            setting.axis.wall_after(static_cast<PetscInt>(setting.axis.first + j - 1)) ? 0 : 1),
        open_after_(setting.axis.wall_after(static_cast<PetscInt>(setting.axis.first + j)) ? 0
                                                                                           : 1) {}

  [[nodiscard]] bool at_wall() const { return open_after_ == 0; }

  template <Variable Which, Side Whose = own>
  [[nodiscard]] auto get() const {
    const auto value = simd::load<simd::Pack>(state_.values(j_ + Whose - own, Which) + first_node_);
    if constexpr (Linearise) {
      return dual::variable<int{Whose} * variables + Which>(value);
    } else {
      return value;
    }
  }

  /// What J has beyond the flux of a Newtonian fluid, which the film's own rows hold.
  [[nodiscard]] auto excess_flux() const {
    return get<mean_flow>() - model_.newtonian_flux(flow_h<own>(), force());
  }

  [[nodiscard]] auto slip_row() const {
    const auto h = flow_h<own>();
    return get<slip_flow>() - h * fluid_.slip_speed(fluid_.load(h, force(), slope_of<mean_m>()));
  }

  [[nodiscard]] auto shear_row() const {
    const auto h = flow_h<own>();
    const auto above = 1.0 - simd::load<simd::Pack>(&state_.nodes().heights[first_node_]);
    return fluid_.shear_stress(h, get<node_shear>() / h, get<node_s>()) -
           fluid_.load(h * above, force(), slope_of<node_m_above>());
  }

  /// Those of s and n.
  [[nodiscard]] auto face_rows() const {
    const auto h = flow_h<own>();
    const auto across = shape<own>().inverse_distance;
    const auto u = get<node_flow>() / h;
    const auto u_x = ((get<node_flow, right>() - get<node_flow, left>()) * across * 0.5 -
                      u * shape<own>().slope) /
                     h;
    const auto w = between<own>(rise<own>(), rise<right>());
    const auto w_x = (rise<right>() - rise<own>()) * across;
    const auto passing = (u - get<face_speed>()) * across * 0.5;
    const auto upwind = magnitude_of(passing) * upwind_share_;
    const auto before = cell_diffusivity<own>() / get<cell_w>() * across + upwind;
    const auto after = cell_diffusivity<right>() / get<cell_w, right>() * across + upwind;
    const auto carried = [&](const auto& last, const auto& here, const auto& next,
                             const auto& by_sigma) {
      return (next - here) * (passing - after) + (here - last) * (passing + before) + w * by_sigma;
    };
    const auto s = get<node_s>();
    const auto n = get<node_n>();
    // A wall mirrors n.
    const auto n_before = n + (get<node_n, left>() - n) * open_before_;
    const auto m = between<own>(get<node_m>(), get<node_m, right>());
    const Layout fields = state_.layout();
    return std::pair{
        rate(fields.s(), s) +
            carried(get<node_s, left>(), s, get<node_s, right>(), get<node_s_sigma>()) -
            fluid_.shearing(h, m, s, n, get<node_shear>() / h, w_x),
        rate(fields.n(), n) + carried(n_before, n, get<node_n, right>(), get<node_n_sigma>()) -
            fluid_.lifting(h, s, n, u_x, w_x)};
  }

  /// That of m, but for the divergence of `rising_m` in σ.
  [[nodiscard]] auto cell_row() const {
    const auto m = get<node_m>();
    const auto u_before = get<node_flow, left>() / flow_h<left>();
    const auto u_after = get<node_flow>() / flow_h<own>();
    const auto outflow =
        m_flux<own>(u_after, get<face_speed>()) * open_after_ -
        m_flux<left>(u_before, get<face_speed>() - get<cell_growth>()) * open_before_;
    // The mean of the two faces gives the polymer just the energy that their stress takes from the
    // flow.
    const auto sheared = (get<node_s, left>() * get<node_shear, left>() / flow_h<left>() +
                          get<node_s>() * get<node_shear>() / flow_h<own>()) *
                         0.5;
    return rate(state_.layout().m(), m) + outflow / get<cell_w>() -
           fluid_.stretching(m, (u_after - u_before) / get<cell_w>(), sheared);
  }

  [[nodiscard]] auto rising_m() const { return rise<own>() * get<node_m>(); }

 private:
  template <Side Before>
  static constexpr auto next_to = static_cast<Side>(Before + 1);

  // These take the face after a cell.

  template <Side Before>
  [[nodiscard]] auto shape() const {
    return adaptive::face_shape(get<cell_h, Before>(), get<cell_w, Before>(),
                                get<cell_h, next_to<Before>>(), get<cell_w, next_to<Before>>());
  }
  template <Side Before>
  [[nodiscard]] auto flow_h() const {
    return adaptive::flow_thickness(shape<Before>().h,
                                    get<cell_bend, Before>() + get<cell_bend, next_to<Before>>());
  }
  template <Side Before>
  [[nodiscard]] auto between(const auto& before, const auto& after) const {
    return before +
           (after - before) * (get<cell_w, Before>() * shape<Before>().inverse_distance * 0.5);
  }
  template <Variable Which, Side Before = own>
  [[nodiscard]] auto slope_of() const {
    return (get<Which, next_to<Before>>() - get<Which, Before>()) *
           shape<Before>().inverse_distance;
  }
  /// With what the face's own motion leaves behind, so that the row can have ṁ for its rate.
  template <Side Before>
  [[nodiscard]] auto m_flux(const auto& u, const auto& speed) const {
    const auto h = flow_h<Before>();
    const auto m = between<Before>(get<node_m, Before>(), get<node_m, next_to<Before>>());
    const auto diffusivity =
        fluid_.diffusivity(h, (get<mean_m, Before>() + get<mean_m, next_to<Before>>()) * 0.5,
                           get<mean_shear_squared, Before>() / (h * h));
    return u * m - speed * (m - get<node_m>()) - diffusivity * slope_of<node_m, Before>() -
           magnitude_of(u - speed) * (upwind_share_ / 2) *
               (get<node_m, next_to<Before>>() - get<node_m, Before>());
  }
  [[nodiscard]] auto force() const { return model_.force<true>(slope_of<cell_p>(), 0.0); }

  // These take a cell.

  /// w.
  template <Side Whose>
  [[nodiscard]] auto rise() const {
    return (get<node_lift, static_cast<Side>(Whose - 1)>() - get<node_lift, Whose>()) /
           (get<cell_h, Whose>() * get<cell_w, Whose>());
  }
  template <Side Whose>
  [[nodiscard]] auto cell_diffusivity() const {
    const auto h = get<cell_h, Whose>();
    const auto squares =
        get<mean_shear_squared, static_cast<Side>(Whose - 1)>() + get<mean_shear_squared, Whose>();
    return fluid_.diffusivity(h, get<mean_m, Whose>(), squares * 0.5 / (h * h));
  }
  [[nodiscard]] auto rate(int field, const auto& unknown) const {
    return dual::chain(simd::load<simd::Pack>(state_.rates(j_) + field + first_node_), unknown,
                       shift_);
  }

  const Model& model_;
  const OldroydB& fluid_;
  const DepthState& state_;
  std::ptrdiff_t j_;
  int first_node_;
  double shift_, upwind_share_, open_before_, open_after_;
};

/// Calls `put(field, nodes, row)` with each row of a cell that has `nodes` entries from `field` on,
/// and with what the row of the transfer lacks.
template <bool Linearise>
void each_row(const NodeRows<Linearise>& at, const Layout& fields, const auto& put) {
  put(fields.m(), fields.nodes, at.cell_row());
  if (at.at_wall()) {
    put(Layout::slip, 1, at.template get<slip_flow>());
    put(Layout::shear(), fields.nodes, at.template get<node_shear>());
    put(fields.s(), fields.nodes, at.template get<node_s>());
    put(fields.n(), fields.nodes, at.template get<node_n>() - at.template get<node_n, left>());
    return;
  }
  put(adaptive::transfer, 1, -at.excess_flux());
  put(Layout::slip, 1, at.slip_row());
  put(Layout::shear(), fields.nodes, at.shear_row());
  const auto [s_row, n_row] = at.face_rows();
  put(fields.s(), fields.nodes, s_row);
  put(fields.n(), fields.nodes, n_row);
}

}  // namespace viscofilm::depth
