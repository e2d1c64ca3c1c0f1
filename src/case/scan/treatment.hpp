#pragma once

#include "case/samples.hpp"
#include "case/scan/scan.hpp"

namespace viscofilm {

/// Levels, smooths and shifts a scan whose positions and values are in model units.
/// `widths` gives each position its share of each axis; a `round` scan has x for the radius.
void treat(Scan& scan, const ScanTreatment& treatment,
           const std::array<std::vector<double>, 2>& widths, bool round);

/// Mirrors the positions within their extent, and the values with them.
void flip(Scan& scan, int axis);

}  // namespace viscofilm
