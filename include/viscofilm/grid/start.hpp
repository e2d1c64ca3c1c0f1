#pragma once

#include <functional>

#include "viscofilm/case/case.hpp"

namespace viscofilm {

/// A quantity over the substrate, in model units; y is ignored except on a surface.
/// It is the same on any number of ranks, and evaluating it needs no communication.
using Field = std::function<double(double x, double y)>;

/// The thickness at t = 0. Throws InputError for a profile that cannot be used.
Field start_thickness(const Case& resolved);

/// 1 − cos θe, continuous in x and y. Empty on a substrate without a pattern.
Field wetting_pattern(const Case& resolved);

/// The height s of the substrate; it wraps around periodic ends. Empty on a level substrate.
Field substrate_height(const Case& resolved);

}  // namespace viscofilm
