#pragma once

#include <array>
#include <map>
#include <memory>
#include <string>
#include <utility>
#include <vector>

#include "case/samples.hpp"
#include "case/spline.hpp"
#include "case/survey.hpp"

namespace viscofilm {

/// Samples laid on a domain and interpolated. Only the tiles that are asked for are read, so a rank
/// holds no more than its own part of a large field. The tiles are fixed, so all ranks agree.
class Profile {
 public:
  /// Throws InputError if the samples do not cover the domain, unless they may `extend` flat.
  Profile(std::unique_ptr<Samples> samples, const Case& resolved, bool extend);

  double operator()(double x, double y);
  /// About a shift or a crop that the user may not expect.
  [[nodiscard]] const std::vector<std::string>& warnings() const { return warnings_; }

 private:
  /// How the samples lie along one axis, and how they go on past their ends.
  struct Placement {
    std::int64_t count = 1;
    double shift = 0;   // the file's position of the domain's start
    double period = 0;  // if they wrap around
    std::array<double, 2> ends{0, 0};
    std::array<bool, 2> mirrored{false, false};  // about the ends
    std::vector<double> tile_starts;             // of all tiles but the first
  };
  /// Samples next to each other in the file, or an image of them.
  struct Piece {
    Stretch stretch;
    double offset = 0;
    bool reversed = false;
  };

  Placement place(int axis, double length, bool periodic, bool extend);
  [[nodiscard]] std::vector<Piece> pieces(int axis, std::int64_t tile) const;
  [[nodiscard]] Bicubic read_tile(std::int64_t column, std::int64_t row) const;

  std::unique_ptr<Samples> samples_;
  double scale_;
  std::int64_t tile_size_;
  bool revolved_;  // about `axis_`
  Point axis_{0, 0};
  std::vector<std::string> warnings_;
  std::array<Placement, 2> placements_;
  std::map<std::pair<std::int64_t, std::int64_t>, Bicubic> tiles_;
};

/// The file of the case's start, its pattern or its topography, laid on its domain.
Height profile_of(const Case& resolved, Quantity quantity);

}  // namespace viscofilm
