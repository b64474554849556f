#pragma once

#include "base/timing.h"

#include <string>

namespace fluctus {

/// One line that rewrites itself on a terminal, and occasional plain lines anywhere else.
class Progress {
public:
  /// `start` is the fraction that was done before.
  explicit Progress(double start = 0);
  Progress(const Progress &) = delete;
  Progress &operator=(const Progress &) = delete;
  ~Progress();

  /// Shows the status with the time remaining, if it is time to. `fraction` runs from 0 to 1.
  void update(double fraction, const std::string &status);

private:
  Stopwatch stopwatch;
  bool on_terminal;
  bool line_open = false;
  double shown_at = 0;
  double shown_fraction = 0;
  double seconds_per_fraction = 0;
};

} // namespace fluctus
