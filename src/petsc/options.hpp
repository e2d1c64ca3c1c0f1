#pragma once

#include <optional>
#include <string>
#include <vector>

#include "petsc/versions.hpp"

namespace viscofilm::petsc {

/// An option's value in lower case, empty for a bare flag. Asking marks the option as used.
std::optional<std::string> option(const std::string& name);
std::optional<std::string> option(const RenamedOption& names);
std::optional<double> number_option(const std::string& name);
bool flag_option(const std::string& name);
/// The names of all options that start so, in lower case. None is marked as used.
std::vector<std::string> options_starting(const std::string& start);
inline bool any_option_starts_with(const std::string& start) {
  return !options_starting(start).empty();
}

/// Gives an option a value for as long as the object lives, then puts back what the user gave.
class OptionOverride {
 public:
  OptionOverride(std::string name, const std::string& value);
  OptionOverride(const OptionOverride&) = delete;
  OptionOverride& operator=(const OptionOverride&) = delete;
  ~OptionOverride();

 private:
  std::string name_;
  std::optional<std::string> given_;
};

}  // namespace viscofilm::petsc
