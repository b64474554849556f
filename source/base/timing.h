#pragma once

#include <chrono>
#include <map>
#include <string>
#include <utility>

namespace fluctus {

class Stopwatch {
public:
  [[nodiscard]] double seconds() const {
    return std::chrono::duration<double>(std::chrono::steady_clock::now() - start).count();
  }

private:
  std::chrono::steady_clock::time_point start = std::chrono::steady_clock::now();
};

/// Books the wall time of a scope to a named phase. A phase inside another is not counted twice.
class Phase {
public:
  explicit Phase(const char *name) : name(name), outer(std::exchange(innermost(), this)) {}
  Phase(const Phase &) = delete;
  Phase &operator=(const Phase &) = delete;

  ~Phase() {
    const double elapsed = stopwatch.seconds();
    totals()[name] += elapsed - inner_seconds;
    if (outer != nullptr)
      outer->inner_seconds += elapsed;
    innermost() = outer;
  }

  /// This rank's seconds in each phase so far.
  static std::map<std::string, double> &totals() {
    static std::map<std::string, double> seconds;
    return seconds;
  }

private:
  static Phase *&innermost() {
    static Phase *phase = nullptr;
    return phase;
  }

  const char *name;
  Phase *outer;
  Stopwatch stopwatch;
  double inner_seconds = 0;
};

} // namespace fluctus
