#pragma once

#include "model/model.hpp"
#include "viscofilm/case/case.hpp"

namespace viscofilm {

inline Model model_of(const Case& resolved) {
  return {resolved.fluid, resolved.substrate, resolved.gravity, resolved.sources,
          resolved.conditions};
}

}  // namespace viscofilm
