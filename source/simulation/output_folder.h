#pragma once

#include <filesystem>

namespace fluctus {

/// A folder that one run holds for itself. Results that are there already move to `previous-N`.
class OutputFolder {
public:
  /// Throws InputError if the folder could not be written. Changes nothing.
  static void check(const std::filesystem::path &folder);

  /// Throws InputError if the folder cannot be made, or another run holds it.
  explicit OutputFolder(std::filesystem::path folder);
  OutputFolder(const OutputFolder &) = delete;
  OutputFolder &operator=(const OutputFolder &) = delete;
  ~OutputFolder();

  std::filesystem::path operator/(const std::filesystem::path &name) const { return path / name; }

  static constexpr const char *frames = "frames";
  static constexpr const char *solution = "solution.pvd";
  static constexpr const char *statistics = "statistics.csv";
  static constexpr const char *gauges = "gauges.csv";
  static constexpr const char *spectrum = "spectrum.csv";
  static constexpr const char *summary = "summary.json";
  static constexpr const char *parameters = "parameters.prm";
  static constexpr const char *report = "report.html";
  static constexpr const char *picture = "picture.png";

private:
  void claim();
  void set_aside_earlier_results() const;

  std::filesystem::path path;
  int lock = -1;
};

} // namespace fluctus
