#include "base/progress.h"

#include <fmt/format.h>
#include <unistd.h>

#include <algorithm>
#include <cmath>
#include <cstdlib>
#include <filesystem>
#include <iostream>

namespace fluctus {
namespace {

std::string duration(double seconds) {
  if (seconds < 100)
    return fmt::format("{:.0f} s", seconds);
  if (seconds < 6000)
    return fmt::format("{:.0f} min", seconds / 60);
  return fmt::format("{:.1f} h", seconds / 3600);
}

/// mpirun gives every rank a pseudo-terminal, so there the launcher's own output is what counts.
bool writes_to_terminal() {
  if (isatty(STDOUT_FILENO) == 0)
    return false;
  if (std::getenv("OMPI_COMM_WORLD_SIZE") == nullptr)
    return true;
  std::error_code error;
  const std::string target =
      std::filesystem::read_symlink(fmt::format("/proc/{}/fd/1", getppid()), error).string();
  return target.starts_with("/dev/pts/") || target.starts_with("/dev/tty");
}

} // namespace

Progress::Progress(double start) : on_terminal(writes_to_terminal()), shown_fraction(start) {}

Progress::~Progress() {
  if (line_open)
    std::cout << '\n' << std::flush;
}

void Progress::update(double fraction, const std::string &status) {
  const double now = stopwatch.seconds(), waited = now - shown_at;
  // A log gets a line each tenth of the way, and more only when those are far apart.
  const bool due = on_terminal ? waited > 0.2
                               : std::floor(10 * fraction) > std::floor(10 * shown_fraction) ||
                                     waited > std::max(10., now / 20);
  if (!due && fraction < 1)
    return;

  // Recent speed predicts best, because adaptive meshes grow.
  const double recent = waited / std::max(fraction - shown_fraction, 1e-12);
  const double weight = std::min(1., 5 * waited / now);
  seconds_per_fraction += weight * (recent - seconds_per_fraction);
  shown_at = now;
  shown_fraction = fraction;

  const std::string line = fmt::format(
      "{:3.0f}%  {}  {}", std::floor(100 * fraction), status,
      fraction < 1 ? duration(seconds_per_fraction * (1 - fraction)) + " remaining" : "done");
  std::cout << (on_terminal ? "\r" + line + "\033[K" : line + "\n") << std::flush;
  line_open = on_terminal;
}

} // namespace fluctus
