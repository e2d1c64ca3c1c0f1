#pragma once

#include <algorithm>
#include <stdexcept>

#include "viscofilm/equations/equation.hpp"

namespace viscofilm {

inline constexpr const char* substrate_field = "substrate_height";

/// A frame's fields, with the substrate's height if it has any.
inline std::vector<std::string> with_substrate_field(std::vector<std::string> names,
                                                     const Case& problem) {
  if (!problem.topography.level()) names.emplace_back(substrate_field);
  return names;
}

/// The place of a field among those of a frame. Throws std::invalid_argument if there is none.
inline int frame_field_number(const Equation& equation, const std::string& field) {
  const auto names = equation.frame_fields();
  const auto found = std::ranges::find(names, field);
  if (found == names.end()) throw std::invalid_argument("this equation has no field " + field);
  return static_cast<int>(found - names.begin());
}

}  // namespace viscofilm
