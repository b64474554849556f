#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

/// The lines, cells and numbers of a data file in text.
namespace fluctus::data {

struct Line {
  std::size_t number = 0; ///< from 1
  std::string_view text;  ///< without the mark, if it is a comment
  bool is_comment = false;
};

/// The lines that are not blank. A comment starts with '#', '%', '!' or '//'.
std::vector<Line> lines_of(std::string_view text);

/// The trimmed and unquoted cells of a line, up to a '#' that stands after a blank.
/// The separator ' ' stands for any run of spaces and tabs.
std::vector<std::string> cells_of(std::string_view line, char separator);

/// The `count` names in a header, which may hold spaces and be separated otherwise than the rows.
/// Empty if the line does not fall into that many.
std::vector<std::string> names_in(std::string_view line, char separator, std::size_t count);

/// A finite number, with a decimal point or comma, and an exponent after 'e' or 'd'.
std::optional<double> number_in(std::string_view cell);

} // namespace fluctus::data
