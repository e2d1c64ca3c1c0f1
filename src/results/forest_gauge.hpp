#pragma once

#include "equations/forest/forest_equation.hpp"
#include "viscofilm/results/diagnostics.hpp"

namespace viscofilm::forest {

/// It measures on whatever mesh the equation has at the time.
std::unique_ptr<Gauge> make_forest_gauge(ForestEquation& equation);

}  // namespace viscofilm::forest
