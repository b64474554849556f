#pragma once

#include "simulation/summary.h"

#include <filesystem>
#include <fstream>

namespace fluctus {

/// A CSV file that grows by a row a step, and its columns for the report. Only the first rank
/// writes and keeps them.
class HistoryFile {
public:
  using Row = std::vector<std::pair<std::string, double>>;

  explicit HistoryFile(std::filesystem::path path) : path(std::move(path)) {}

  /// The first row makes the file, and its names the header.
  void append(const Row &row);

  /// Throws RunError on all ranks if a write has failed.
  void check() const;

  [[nodiscard]] const History &columns() const { return history; }

private:
  std::filesystem::path path;
  std::ofstream file;
  History history;
};

/// Writes the first rank's columns as a CSV file, unless there are none. Collective.
void write_table(const std::filesystem::path &path, const History &columns);

} // namespace fluctus
