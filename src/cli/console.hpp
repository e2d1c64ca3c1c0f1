#pragma once

#include <mpi.h>

#include <cstdio>
#include <string>

namespace viscofilm {

/// What a run tells its user. Only the first rank prints.
class Console {
 public:
  explicit Console(MPI_Comm comm);
  Console(const Console&) = delete;
  Console& operator=(const Console&) = delete;
  ~Console() { clear_progress(); }

  void say(const std::string& line);
  /// A line of a summary.
  void item(std::string label, const std::string& value) {
    label.resize(12, ' ');
    say("  " + label + value);
  }
  void warn(const std::string& sentence);
  void error(const std::string& sentence);

  /// Several times a second on a terminal; in a log ever more rarely, down to once a minute.
  [[nodiscard]] bool wants_progress() const;
  void show_progress(const std::string& line);
  /// For when PETSc's monitors print between the lines.
  void use_plain_lines() { terminal_ = false; }

 private:
  void clear_progress();
  void print(std::FILE* stream, const std::string& text);

  bool speaks_;
  bool terminal_;
  bool progress_shown_ = false;
  double progress_at_;
};

}  // namespace viscofilm
