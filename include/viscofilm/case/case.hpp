#pragma once

#include <array>
#include <cstdint>
#include <string>
#include <vector>

#include "viscofilm/model/parameters.hpp"

namespace viscofilm {

enum class Geometry { planar, axisymmetric, surface };
enum class Boundary { wall, periodic };
enum class Mesh { uniform, adaptive };
enum class Shape { film, drop, file };
enum class PatternKind { none, stripes, patches, file };
enum class StopAt { end, rupture, steady };

/// [0, length] along x and, on a surface, along y.
struct Domain {
  Geometry geometry = Geometry::planar;
  Mesh mesh = Mesh::uniform;
  std::array<double, 2> length{1, 1};
  std::array<std::int64_t, 2> cells{1, 1};
  std::array<Boundary, 2> boundary{Boundary::wall, Boundary::wall};

  [[nodiscard]] int dimension() const { return geometry == Geometry::surface ? 2 : 1; }
};

/// Regions of the substrate with another contact angle.
struct Pattern {
  PatternKind kind = PatternKind::none;
};

struct Initial {
  Shape shape = Shape::film;
  double thickness = 1;
  double amplitude = 0.01;
  std::array<double, 2> wavenumber{0, 0};
  double noise = 0;
  std::uint64_t seed = 0;
  double radius = 3;  // of the cap's circle
  double angle = 30;  // degrees
  double smoothing = 0;
  std::string path;
  StressStart stress = StressStart::at_rest;
};

struct Time {
  double end = 1;
  double tolerance = 1e-6;
  StopAt stop_at = StopAt::end;
  double steady_rate = 1e-9;  // steady once max |h_t/h| is below this
};

/// When frames are written, besides the start and the end. Zero turns a rule off.
struct Output {
  std::vector<double> times;
  double every = 0;
  std::int64_t frames = 0;
  std::vector<double> after_rupture;
  double per_decade = 0;
  double first_time = 0;  // of the logarithmic times
  double on_change = 0;   // largest change of h since the last frame
};

struct Checkpointing {
  double every_seconds = 600;
};

/// What one model unit is in the user's units: all 1 unless the case is in SI.
struct Scales {
  bool si = false;
  double length = 1;
  double time = 1;
  double pressure = 1;
};

/// A checked case with nothing left to derive, in the model's dimensionless units.
struct Case {
  Fluid fluid;
  Substrate substrate;
  Pattern pattern;
  Gravity gravity;
  Domain domain;
  Initial initial;
  Time time;
  Output output;
  Checkpointing checkpoint;
  Scales scales;
};

}  // namespace viscofilm
