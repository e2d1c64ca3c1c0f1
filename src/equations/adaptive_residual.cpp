#include <optional>

#include "viscofilm/equations/adaptive_equation.hpp"

namespace viscofilm::adaptive {

namespace {

/// Weights of the upwind fourth differences in ẋ h and ẋ Q_x, whose error is of third order.
/// Central differences alone trap waves in a graded mesh, and high-order BDF amplifies them.
constexpr double upwind_h = 1.0 / 12;
constexpr double upwind_q = 1.0 / 4;

/// Derivatives by the thickness and width of the two cells at a face.
struct Gradient {
  double left_h = 0, left_w = 0, right_h = 0, right_w = 0;

  Gradient operator+(const Gradient& other) const {
    return {left_h + other.left_h, left_w + other.left_w, right_h + other.right_h,
            right_w + other.right_w};
  }
  Gradient operator*(double factor) const {
    return {left_h * factor, left_w * factor, right_h * factor, right_w * factor};
  }
};

/// A face with all that the cells on its two sides need.
struct SharedFace : Face {
  bool wall;
  double steepness;  // h_x/h
  double wetting = 0;
  double wetting_by_x = 0;
  Gradient slope_by, h_by, steepness_by;

  SharedFace(const Cell& before, const Cell& after, bool is_wall)
      : Face(before, after), wall(is_wall), steepness(slope / h) {
    if (wall) return;
    const double by_width = -0.5 * slope * inverse_distance;
    slope_by = {-inverse_distance, by_width, inverse_distance, by_width};
    h_by = {1 - right_share, 0.5 * slope * (1 - right_share), right_share,
            -0.5 * slope * right_share};
    steepness_by = (slope_by + h_by * -steepness) * (1 / h);
  }

  /// For a difference across the face over the distance between the centres.
  [[nodiscard]] Gradient quotient_by(double quotient) const {
    const double by_width = -0.5 * quotient * inverse_distance;
    return {0, by_width, 0, by_width};
  }
};

}  // namespace

/// One pass over the cells, which evaluates their rows and, if asked, the derivatives.
template <bool Elastic, bool Linearise>
class AdaptiveEquation::Sweep {
 public:
  Sweep(AdaptiveEquation& equation, const Stage& stage, double shift)
      : equation_(equation),
        patch_(Linearise ? equation.linearised_ : equation.patch_),
        axis_(equation.grid().x()),
        law_(equation.law_),
        mesh_law_(equation.mesh_law_),
        disjoining_(equation.disjoining_),
        stage_(stage),
        shift_(shift),
        area_by_x_(equation.round() ? 1 : 0),
        normal_gravity_(equation.problem().gravity.normal()),
        downhill_(equation.problem().gravity.along()),
        friction_(mesh_law_.friction(stage.time)),
        decay_(equation.start_flux_.used() ? law_.start_flux_decay(stage.time) : 0) {}

  [[gnu::flatten]] void run(Vec residual) {
    patch_.load(equation_.grid(), stage_.state);
    if (decay_ > 0) equation_.start_flux_.gather();
    const petsc::ReadArray offsets(stage_.offset);
    std::optional<petsc::WriteArray> results;
    if (residual != nullptr) results.emplace(residual);
    std::array<double, fields> unwanted{};

    SharedFace before = face(-1);
    for (PetscInt j = 0; j < axis_.owned; ++j) {
      const SharedFace after = face(j);
      const Site site{j,
                      patch_.cell(j),
                      patch_.unknowns(j),
                      &offsets[j * fields],
                      before,
                      after,
                      results ? &(*results)[j * fields] : unwanted.data(),
                      equation_.rows_[j]};
      enclosed_row(site);
      motion_row(site);
      mass_row(site);
      pressure_row(site);
      load_row(site);
      thickness_bend_row(site);
      if (after.wall) {
        wall_rows(site);
      } else {
        flow_rows(site);
      }
      equation_.slopes_[j] = before.slope + (after.slope - before.slope) * 0.5;
      before = after;
    }
  }

 private:
  static constexpr int fields = Elastic ? elastic_unknowns : newtonian_unknowns;

  struct Site {
    PetscInt j;
    const Cell& cell;
    const double* unknowns;
    const double* offsets;
    const SharedFace& before;
    const SharedFace& after;
    double* result;
    CellRows& by;
  };

  [[nodiscard]] SharedFace face(PetscInt j) const {
    SharedFace found(patch_.cell(j), patch_.cell(j + 1), axis_.wall_after(axis_.first + j));
    const double x = patch_.cell(j).x;
    found.wetting = equation_.wetting(x);
    if (Linearise && equation_.patterned() && inner(j)) {
      const double step = 1e-4 * patch_.cell(j).w;
      found.wetting_by_x = (equation_.wetting(x + step) - equation_.wetting(x - step)) / (2 * step);
    }
    return found;
  }

  /// The two ends stay where they are, on a periodic domain too.
  [[nodiscard]] bool inner(PetscInt j) const {
    return axis_.first + j >= 0 && axis_.first + j < axis_.cells - 1;
  }

  [[nodiscard]] double rate(const Site& at, Unknown unknown) const {
    return stage_.rate(at.unknowns[unknown], at.offsets[unknown]);
  }

  /// Sets a row's derivatives by h and width, from its parts at the two faces.
  static void set_shape(const Site& at, Unknown row, const Gradient& before,
                        const Gradient& after) {
    at.by(row, left, thickness) = before.left_h;
    at.by(row, left, width) = before.left_w;
    at.by(row, own, thickness) = before.right_h + after.left_h;
    at.by(row, own, width) = before.right_w + after.left_w;
    at.by(row, right, thickness) = after.right_h;
    at.by(row, right, width) = after.right_w;
  }

  void enclosed_row(const Site& at) const {
    const bool first = !inner(at.j - 1);
    const double start = first ? 0 : at.unknowns[enclosed - fields];
    at.result[enclosed] = at.unknowns[enclosed] - start - at.cell.size;
    if constexpr (Linearise) {
      at.by(enclosed, left, position) = first ? 0 : -patch_.cell(at.j - 1).area;
      at.by(enclosed, own, position) = at.cell.area - at.cell.size_by_x;
      at.by(enclosed, own, width) = -at.cell.size_by_w;
    }
  }

  /// A face moves towards the neighbour with the greater load; the last stays at the end.
  void motion_row(const Site& at) const {
    if (!inner(at.j)) {
      const double length = equation_.problem().domain.length[0];
      at.result[load] = at.unknowns[enclosed] - (area_by_x_ > 0 ? 0.5 * length : 1) * length;
      if constexpr (Linearise) at.by(load, own, position) = at.cell.area;
      return;
    }
    const double friction = friction_ * at.after.inverse_distance;
    const double speed = rate(at, enclosed) / at.cell.area;
    at.result[load] = at.unknowns[load] - at.unknowns[load + fields] + friction * speed;
    if constexpr (Linearise) {
      at.by(load, own, position) = friction * (shift_ - area_by_x_ * speed / at.cell.area);
      at.by(load, own, width) = at.by(load, right, width) =
          at.after.quotient_by(friction * speed).left_w;
      at.by(load, own, load) = 1;
      at.by(load, right, load) = -1;
    }
  }

  void mass_row(const Site& at) const {
    const double inflow = at.before.wall ? 0 : at.unknowns[transfer - fields];
    at.result[mass] = rate(at, mass) + (at.unknowns[transfer] - inflow);
    if constexpr (Linearise) {
      at.by(mass, left, transfer) = at.before.wall ? 0 : -1;
      at.by(mass, own, transfer) = 1;
      at.by(mass, own, position) = shift_ * at.cell.h * at.cell.size_by_x;
      at.by(mass, own, thickness) = shift_ * at.cell.size;
      at.by(mass, own, width) = shift_ * at.cell.h * at.cell.size_by_w;
    }
  }

  /// p + ∇²h + Π(h) − G cos α h = 0.
  void pressure_row(const Site& at) const {
    const double inverse = 1 / at.cell.size;
    const double before_share = -patch_.cell(at.j - 1).area * inverse;
    const double after_share = at.cell.area * inverse;
    const double curvature = after_share * at.after.slope + before_share * at.before.slope;
    const double wetting = 0.5 * (at.before.wetting + at.after.wetting);
    const Disjoining::Terms pi = disjoining_(at.cell.h);
    at.result[pressure] =
        at.unknowns[pressure] + curvature + wetting * pi.pressure - normal_gravity_ * at.cell.h;
    if constexpr (Linearise) {
      set_shape(at, pressure, at.before.slope_by * before_share, at.after.slope_by * after_share);
      at.by(pressure, own, pressure) = 1;
      at.by(pressure, own, thickness) += wetting * pi.slope - normal_gravity_;
      at.by(pressure, own, width) -= curvature * inverse * at.cell.size_by_w;
      at.by(pressure, left, position) =
          0.5 * pi.pressure * at.before.wetting_by_x - area_by_x_ * at.before.slope * inverse;
      at.by(pressure, own, position) =
          0.5 * pi.pressure * at.after.wetting_by_x +
          (area_by_x_ * at.after.slope - curvature * at.cell.size_by_x) * inverse;
    }
  }

  void thickness_bend_row(const Site& at) const {
    const double sum = patch_.cell(at.j - 1).h + patch_.cell(at.j + 1).h;
    at.result[bend_h] = at.unknowns[bend_h] - (sum - 2 * at.cell.h);
    if constexpr (Linearise) {
      const double before = at.before.wall ? 0 : 1;
      const double after = at.after.wall ? 0 : 1;
      at.by(bend_h, own, bend_h) = 1;
      at.by(bend_h, left, thickness) = -before;
      at.by(bend_h, own, thickness) = before + after;
      at.by(bend_h, right, thickness) = -after;
    }
  }

  void load_row(const Site& at) const {
    const double w = at.cell.w;
    const double inverse_before = at.before.wall ? 0 : 1 / patch_.cell(at.j - 1).w;
    const double inverse_after = at.after.wall ? 0 : 1 / patch_.cell(at.j + 1).w;
    const double neighbours = (at.before.wall ? 0 : 1) + (at.after.wall ? 0 : 1);
    constexpr double grading = MeshLaw::grading;
    const double excess = w * (inverse_before + inverse_after) - neighbours;
    const double density2 = mesh_law_.density_squared(at.before.steepness, at.after.steepness);
    const double edge = at.after.wetting - at.before.wetting;
    at.result[volume] = w * w * density2 + mesh_law_.pattern_weight() * edge * edge +
                        grading * excess - at.unknowns[load];
    if constexpr (Linearise) {
      const double by_edge = 2 * mesh_law_.pattern_weight() * edge;
      set_shape(at, volume, at.before.steepness_by * (w * w * at.before.steepness),
                at.after.steepness_by * (w * w * at.after.steepness));
      at.by(volume, left, width) -= grading * w * inverse_before * inverse_before;
      at.by(volume, right, width) -= grading * w * inverse_after * inverse_after;
      at.by(volume, own, width) += 2 * w * density2 + grading * (inverse_before + inverse_after);
      at.by(volume, left, position) = -by_edge * at.before.wetting_by_x;
      at.by(volume, own, position) = by_edge * at.after.wetting_by_x;
      at.by(volume, own, load) = -1;
    }
  }

  /// Nothing crosses a wall. The other derivatives of these rows are never set, and stay zero.
  void wall_rows(const Site& at) const {
    for (const Unknown row : {transfer, memory_q, memory_r, bend_q, bend_r}) {
      if (row >= fields) break;
      at.result[row] = at.unknowns[row];
      if constexpr (Linearise) at.by(row, own, row) = 1;
    }
  }

  /// The rate of Q or R at fixed x, with its derivatives.
  struct MemoryRate {
    double value = 0;
    double by_x = 0;
    double by_left = 0;
    double by_right = 0;
    double by_bend = 0;  // of either neighbour
    Gradient by_shape;
  };

  [[nodiscard]] MemoryRate memory_rate(const Site& at, Unknown memory, double speed,
                                       double speed_by_x) const {
    const double inverse_span = 0.5 * at.after.inverse_distance;
    const double before = at.before.wall ? 0 : at.unknowns[memory - fields];
    const double lean = std::copysign(2 * upwind_q, speed);
    const int bend = bend_of(memory);
    const double fourth = (at.before.wall ? 0 : at.unknowns[bend - fields]) -
                          2 * at.unknowns[bend] + at.unknowns[bend + fields];
    const double slope = (at.unknowns[memory + fields] - before - lean * fourth) * inverse_span;
    return {rate(at, memory) - speed * slope,
            -speed_by_x * slope,
            at.before.wall ? 0 : speed * inverse_span,
            -speed * inverse_span,
            speed * lean * inverse_span,
            at.after.quotient_by(-speed * slope)};
  }

  static constexpr int bend_of(Unknown memory) { return memory == memory_q ? bend_q : bend_r; }

  /// Sets the derivatives of a row that holds `factor` times the rate of a memory.
  void set_rate(const Site& at, Unknown row, Unknown memory, const MemoryRate& change,
                double factor) const {
    at.by(row, left, memory) = factor * change.by_left;
    at.by(row, own, memory) = factor * shift_;
    at.by(row, right, memory) = factor * change.by_right;
    at.by(row, left, bend_of(memory)) = at.before.wall ? 0 : factor * change.by_bend;
    at.by(row, own, bend_of(memory)) = -2 * factor * change.by_bend;
    at.by(row, right, bend_of(memory)) = factor * change.by_bend;
  }

  void memory_bend_row(const Site& at, Unknown memory) const {
    const int bend = bend_of(memory);
    const double before = at.before.wall ? 0 : at.unknowns[memory - fields];
    at.result[bend] =
        at.unknowns[bend] - (before - 2 * at.unknowns[memory] + at.unknowns[memory + fields]);
    if constexpr (Linearise) {
      at.by(bend, own, bend) = 1;
      at.by(bend, left, memory) = at.before.wall ? 0 : -1;
      at.by(bend, own, memory) = 2;
      at.by(bend, right, memory) = -1;
    }
  }

  /// The row of Q, with weight 1, or of R, with weight h.
  void memory_row(const Site& at, Unknown memory, const MemoryRate& change, double force,
                  double weight, const Gradient& weight_by) const {
    at.result[memory] = law_.memory_residual(at.unknowns[memory], change.value, weight * force);
    if constexpr (Linearise) {
      const double time = law_.retardation_time();
      const Gradient by = change.by_shape * time + weight_by * force +
                          at.after.quotient_by(weight * (force - downhill_));
      set_rate(at, memory, memory, change, time);
      at.by(memory, own, memory) += 1;
      at.by(memory, own, position) = time * change.by_x;
      at.by(memory, own, pressure) = weight * at.after.inverse_distance;
      at.by(memory, right, pressure) = -weight * at.after.inverse_distance;
      at.by(memory, own, width) = by.left_w;
      at.by(memory, right, width) = by.right_w;
      if (memory == memory_r) {
        at.by(memory, own, thickness) = by.left_h;
        at.by(memory, right, thickness) = by.right_h;
      }
    }
  }

  /// The right face passes area × (J − ẋ h).
  void flow_rows(const Site& at) const {
    const SharedFace& face = at.after;
    const double area = at.cell.area;
    const double capillary =
        (at.unknowns[pressure] - at.unknowns[pressure + fields]) * face.inverse_distance;
    const double force = capillary + downhill_;
    const double sweep = rate(at, enclosed);
    const auto start = decay_ > 0 ? equation_.start_flux_.at(at.cell.x) : StartFluxTable::Value{};

    double flux = law_.flux(face.h, force);
    double flux_by_h = law_.by_thickness(face.h, force);
    double flux_by_x = -decay_ * start.slope;
    Gradient flux_by = face.quotient_by(law_.mobility(face.h) * capillary);
    if constexpr (Elastic) {
      const double speed = sweep / area;
      const double speed_by_x = shift_ - area_by_x_ * speed / area;
      const MemoryRate q = memory_rate(at, memory_q, speed, speed_by_x);
      const MemoryRate r = memory_rate(at, memory_r, speed, speed_by_x);
      memory_row(at, memory_q, q, force, 1, {});
      memory_row(at, memory_r, r, force, face.h, face.h_by);
      memory_bend_row(at, memory_q);
      memory_bend_row(at, memory_r);
      flux = law_.flux(face.h, force, q.value, r.value);
      flux_by_h = law_.by_thickness(face.h, force, q.value, r.value);
      const auto add = [&](Unknown memory, const MemoryRate& change, double factor) {
        flux_by_x += factor * change.by_x;
        flux_by = flux_by + change.by_shape * factor;
        set_rate(at, transfer, memory, change, -area * factor);
      };
      if constexpr (Linearise) {
        add(memory_q, q, law_.by_q_rate(face.h));
        add(memory_r, r, law_.by_r_rate(face.h));
      }
    }
    flux -= decay_ * start.flux;
    const double lean = std::copysign(upwind_h, sweep);
    const double swept = face.h - lean * (at.unknowns[bend_h + fields] - at.unknowns[bend_h]);
    at.result[transfer] = at.unknowns[transfer] - (area * flux - sweep * swept);
    if constexpr (Linearise) {
      const Gradient by = flux_by * -area + face.h_by * (sweep - area * flux_by_h);
      const double conductance = area * law_.mobility(face.h) * face.inverse_distance;
      at.by(transfer, own, transfer) = 1;
      at.by(transfer, own, bend_h) = sweep * lean;
      at.by(transfer, right, bend_h) = -sweep * lean;
      at.by(transfer, own, position) = area * (shift_ * swept - flux_by_x) - area_by_x_ * flux;
      at.by(transfer, own, pressure) = -conductance;
      at.by(transfer, right, pressure) = conductance;
      at.by(transfer, own, thickness) = by.left_h;
      at.by(transfer, own, width) = by.left_w;
      at.by(transfer, right, thickness) = by.right_h;
      at.by(transfer, right, width) = by.right_w;
    }
  }

  AdaptiveEquation& equation_;
  Patch& patch_;
  Axis axis_;
  FaceFlux law_;
  MeshLaw mesh_law_;
  Disjoining disjoining_;
  Stage stage_;
  double shift_, area_by_x_, normal_gravity_, downhill_, friction_, decay_;
};

void AdaptiveEquation::residual(const Stage& stage, Vec residual) {
  if (problem().fluid.elastic()) {
    Sweep<true, false>(*this, stage, 0).run(residual);
  } else {
    Sweep<false, false>(*this, stage, 0).run(residual);
  }
}

void AdaptiveEquation::linearise(const Stage& stage, double shift, Vec residual) {
  if (problem().fluid.elastic()) {
    Sweep<true, true>(*this, stage, shift).run(residual);
  } else {
    Sweep<false, true>(*this, stage, shift).run(residual);
  }
}

}  // namespace viscofilm::adaptive
