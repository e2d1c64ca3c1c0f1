#include "case/mesh_demand.hpp"

#include <algorithm>

#include "case/derive.hpp"
#include "case/height_formula.hpp"
#include "case/topography.hpp"

namespace viscofilm {

namespace {

/// A drop or a hole has a contact line on each side that is not on a wall.
double sides_of_centres(const Case& resolved) {
  const Domain& domain = resolved.domain;
  double sides = 0;
  for (const Point& centre : resolved.initial.centres) {
    const bool on_wall = !domain.periodic(0) && (centre[0] <= 0 || centre[0] >= domain.length[0]);
    sides += on_wall ? 1 : 2;
  }
  return sides;
}

}  // namespace

MeshDemand::MeshDemand(const Case& resolved) {
  const Initial& initial = resolved.initial;
  const double length = resolved.domain.length[0];
  const bool drop = initial.shape == Shape::drop;
  double wavenumber = drop ? 0 : dispersion_of(resolved).fastest().value_or(0);
  if (initial.shape == Shape::film && initial.amplitude != 0) {
    wavenumber = std::max(wavenumber, std::abs(initial.wavenumber[0]));
  }
  double features = std::max(length * wavenumber / std::numbers::pi, 1.0);
  if (drop || initial.shape == Shape::hole) {
    features = std::max(features, sides_of_centres(resolved));
  }
  if (resolved.pattern.period[0] > 0) {
    features = std::max(features, 2 * length / resolved.pattern.period[0]);
  }
  height = drop ? initial.radius_of(0) * (1 - std::cos(radians(initial.angle))) : initial.thickness;
  if (initial.shape == Shape::formula) {
    const Survey survey = HeightFormula(resolved).survey();
    features = std::max<double>(features, survey.slopes[0]);
    height = survey.most;
  }
  if (const Height ground = topography_within(resolved)) {
    const Survey survey = survey_of(ground, resolved.domain);
    relief = survey.most - survey.least;
    topography = 3 * survey.slopes[0];
  }
  background = 4 * features;
  // Down to the precursor, out again along it, and a share for secondary droplets.
  contact_lines = 2.6 * std::log1p(height / resolved.substrate.precursor) * features;
  // Under the reduced law a receding rim can fill its hole with a row of droplets.
  if (resolved.fluid.law == Law::reduced && resolved.fluid.elastic() && !drop) contact_lines *= 7;
  if (resolved.fluid.resolved_in_depth()) cheap = 16;
}

double MeshDemand::default_cells() const {
  // Within 0.5% for a long film, and 0.1% where that costs nothing.
  return 10 * std::ceil(2 * (total() + std::min(total(), cheap)));
}

}  // namespace viscofilm
