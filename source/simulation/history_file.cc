#include "simulation/history_file.h"

#include "base/files.h"
#include "base/parallel.h"

#include <boost/algorithm/string/replace.hpp>
#include <fmt/format.h>

namespace fluctus {
namespace {

/// A cell that a spreadsheet takes as one text, and never as a formula.
std::string text_cell(std::string text) {
  if (text.find_first_of("=+-@") == 0)
    text.insert(0, 1, '\'');
  if (text.find_first_of(",;\"\t") == std::string::npos)
    return text;
  return fmt::format("\"{}\"", boost::replace_all_copy(text, "\"", "\"\""));
}

} // namespace

void HistoryFile::append(const Row &row) {
  if (!parallel::is_root())
    return;
  const auto separator = [&](std::size_t c) { return c + 1 < row.size() ? ',' : '\n'; };
  std::string text;
  if (history.empty()) {
    file.open(path);
    for (std::size_t c = 0; c < row.size(); ++c) {
      history.push_back({row[c].first, {}});
      text += text_cell(row[c].first) + separator(c);
    }
  }
  for (std::size_t c = 0; c < row.size(); ++c) {
    history.at(c).values.push_back(row[c].second);
    text += fmt::format("{}{}", row[c].second, separator(c));
  }
  file << text << std::flush;
}

void HistoryFile::check() const {
  parallel::on_root([&] {
    if (!file)
      fail_to_write(path);
  });
}

void write_table(const std::filesystem::path &path, const History &columns) {
  HistoryFile file(path);
  for (std::size_t i = 0; !columns.empty() && i < columns[0].values.size(); ++i) {
    HistoryFile::Row row;
    for (const Series &column : columns)
      row.emplace_back(column.name, column.values.at(i));
    file.append(row);
  }
  file.check();
}

} // namespace fluctus
