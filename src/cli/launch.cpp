#include "cli/launch.hpp"

#include <algorithm>
#include <array>
#include <cstdlib>
#include <fstream>
#include <set>
#include <string>

#include "case/text.hpp"

// NOLINTBEGIN(concurrency-mt-unsafe): there are no threads yet

namespace viscofilm {
namespace {

/// The parameters in the user's own files, which the environment would override.
std::set<std::string> parameters_in_files() {
  const char* home = std::getenv("HOME");
  std::string paths = home != nullptr ? std::string(home) + "/.openmpi/mca-params.conf" : "";
  for (const char* list : {"OMPI_MCA_mca_base_param_files", "OMPI_MCA_mca_param_files"}) {
    if (const char* named = std::getenv(list)) paths.append(",").append(named);
  }
  std::ranges::replace(paths, ':', ',');
  std::set<std::string> names;
  for (const std::string_view path : text::split(paths, ',')) {
    std::ifstream file{std::string(path)};
    for (std::string line; std::getline(file, line);)
      names.emplace(text::trim(std::string_view(line).substr(0, line.find('='))));
  }
  return names;
}

}  // namespace

bool started_by_launcher() {
  constexpr std::array variables{"OMPI_COMM_WORLD_SIZE", "PMI_SIZE", "PMIX_RANK", "PMI_RANK",
                                 "PMI_FD"};
  return std::ranges::any_of(variables,
                             [](const char* name) { return std::getenv(name) != nullptr; });
}

void shorten_mpi_start() {
  // A batch system may start ranks in a way that only the MPI library recognises.
  if (std::getenv("SLURM_STEP_ID") != nullptr || std::getenv("ALPS_APP_PE") != nullptr) return;
  const std::set<std::string> in_files = parameters_in_files();
  const auto is_set = [&](const std::string& name) {
    return in_files.contains(name) || std::getenv(("OMPI_MCA_" + name).c_str()) != nullptr;
  };
  const auto suggest = [&](const std::string& name, const char* value) {
    if (!is_set(name)) setenv(("OMPI_MCA_" + name).c_str(), value, 0);
  };
  suggest("ess_singleton_isolated", "1");
  if (!is_set("mtl")) suggest("pml", "ob1");
  suggest("btl", "self");
}

}  // namespace viscofilm

// NOLINTEND(concurrency-mt-unsafe)
