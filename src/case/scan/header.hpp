#pragma once

#include <array>
#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

namespace viscofilm {

/// What the lines above a scan's numbers say about it.
struct ScanHeader {
  std::string channel, value_unit, lateral_unit;
  std::array<double, 2> size{0, 0};          // in metres
  std::array<std::int64_t, 2> pixels{0, 0};  // along x and y
  double step = 0;                           // from one value to the next, in `step_unit`
  std::string step_unit;
  bool says_matrix = false;

  /// Knows the headers of Gwyddion in any language, and of WSxM, Nanoscope and KLA.
  explicit ScanHeader(const std::vector<std::string>& lines);
};

/// The text of one channel of a file.
struct ScanBlock {
  std::string_view text;
  int first_line;
  std::string channel;
};

/// A file that has a header of comments before each of several channels has several blocks.
std::vector<ScanBlock> blocks_of(std::string_view text);

}  // namespace viscofilm
