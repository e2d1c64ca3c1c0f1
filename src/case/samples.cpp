#include "case/samples.hpp"

#include "case/frame_samples.hpp"
#include "case/limits.hpp"
#include "case/table_samples.hpp"
#include "case/text.hpp"
#include "case/text_file.hpp"

namespace viscofilm {

std::unique_ptr<Samples> open_samples(const Case& resolved, Quantity quantity) {
  const bool start = quantity == Quantity::thickness;
  const std::string& path = start                                 ? resolved.initial.path
                            : quantity == Quantity::contact_angle ? resolved.pattern.path
                                                                  : resolved.topography.path;
  auto samples =
      start && is_hdf5(path)
          ? frame_samples(resolved)
          : table_samples(
                text::read_file(
                    path, quantity == Quantity::contact_angle ? "contact angle map" : "profile",
                    limits::table_bytes),
                path, quantity, resolved);
  if (samples->extent[1].count > 1 && resolved.domain.dimension() == 1) {
    text::refuse(path, " varies along y too, which needs domain.geometry: surface.");
  }
  samples->signed_values = quantity == Quantity::substrate_height;
  return samples;
}

}  // namespace viscofilm
