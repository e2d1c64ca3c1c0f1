#pragma once

#include <vector>

#include "equations/forest/forest_ground.hpp"

namespace viscofilm::forest {

/// Says which blocks are to be split or merged.
///
/// A cell is too wide if its first difference of h, or the root of its second, is more than
/// `domain.cell_change` of a scale. That is h itself, or a part of the film's range if this is
/// less, so that a faint ripple is resolved too. Patterns and topography ask the same, by their own
/// ranges.
class Refinement {
 public:
  /// It refers to the ground.
  Refinement(const Case& problem, const ForestGround& ground);

  /// No block is ever coarser.
  [[nodiscard]] int coarsest() const { return coarsest_; }

  // Both are collective, and take h with ghosts.

  [[nodiscard]] bool outgrown(const Forest& forest, const std::vector<Film>& film) const;
  /// With room for the film to move and steepen, so that the new mesh lasts for some steps.
  [[nodiscard]] std::vector<Wish> wishes(const Forest& forest, const std::vector<Film>& film) const;

 private:
  const ForestGround& ground_;
  double cell_change_;
  int finest_, coarsest_ = 0;
};

}  // namespace viscofilm::forest
