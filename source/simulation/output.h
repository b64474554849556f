#pragma once

#include "base/timing.h"
#include "simulation/case.h"
#include "simulation/history_file.h"
#include "simulation/output_folder.h"
#include "simulation/summary.h"

#include <optional>

namespace fluctus {

/// Writes everything that a run leaves in its folder.
class Output {
public:
  Output(const std::filesystem::path &path, const Case &setup, const Stopwatch &stopwatch);

  void record_step(const Clock &clock, const Model &model, const Statistics &statistics);
  void write_frame(const Clock &clock, const Model &model);

  /// Writes the last frame, the report and the summary, and prints the closing tables.
  /// `failure` is empty if the run reached its end.
  void finish(const Clock &clock, const Model &model, const std::string &failure);

private:
  void record_gauges(double time, const Model &model);
  void check_files() const;

  OutputFolder folder;
  const Case &setup;
  const Stopwatch &stopwatch;
  HistoryFile statistics_file, gauges_file;
  std::vector<std::pair<double, std::string>> frames;
  std::optional<std::uint64_t> step_of_last_frame;
};

} // namespace fluctus
