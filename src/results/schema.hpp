#pragma once

#include <array>
#include <cstdint>
#include <string>
#include <utility>
#include <variant>
#include <vector>

#include "viscofilm/results/diagnostics.hpp"

namespace viscofilm {

constexpr std::int64_t result_format_version = 1;

/// What the first index of a dataset counts. Blocks are those of all frames of an adaptive surface.
enum class Along { cells, frames, rows, blocks };

/// For each frame, how many blocks it and the earlier ones have.
inline constexpr const char* blocks_end = "blocks/end";
/// For each block, its level, column and row.
inline constexpr const char* blocks_place = "blocks/place";

/// An array of doubles in a result.
struct Dataset {
  std::string path;
  std::string long_name;
  std::string units;
  double scale = 1;  // one model unit in `units`
  Along along = Along::cells;
  /// Extents over the grid, after the index of the frame.
  std::vector<std::uint64_t> cells;
  /// The dimension scale of each index; empty if this is one.
  std::vector<std::string> dimensions;

  /// In one frame or row, or in all if it has neither.
  [[nodiscard]] std::uint64_t values() const;
  [[nodiscard]] bool is_field() const {
    return along == Along::frames && !dimensions.empty() && !cells.empty();
  }
};

/// The datasets of a result: coordinates, `time`, the fields, the series, then any blocks.
std::vector<Dataset> result_datasets(const Equation& equation);

/// The series at one time, in model units and in the datasets' order, and then unused places.
using Row = std::array<double, 11>;
Row series_row(const Case& problem, double time, double step, const Diagnostics& measured);
constexpr std::size_t energy_column = 3;

using AttributeValue = std::variant<std::int64_t, double, std::string, std::vector<double>>;
using Attributes = std::vector<std::pair<std::string, AttributeValue>>;

/// The root attributes that say what the grid and the units are.
Attributes domain_attributes(const Case& problem);

}  // namespace viscofilm
