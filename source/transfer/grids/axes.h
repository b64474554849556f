#pragma once

#include "transfer/grids/grid.h"

namespace fluctus::sphere {

/// The columns or the rows of a rectilinear grid, in degrees and in the grid's order.
class Axis {
public:
  struct Span {
    double low, high;
  };
  /// The part of a span that lies in a column or row.
  struct Part {
    std::uint32_t index;
    Span span;
  };

  explicit Axis(std::vector<Span> spans);

  [[nodiscard]] std::size_t size() const { return spans.size(); }
  [[nodiscard]] const Span &operator[](std::size_t index) const { return spans[index]; }

  /// Whether all spans have a length, and no two overlap, even after whole turns.
  [[nodiscard]] bool is_disjoint() const;

  /// Replaces `parts`, by ascending index. The axis must be disjoint. A column that is met at both
  /// ends appears once, and then only its part's length has a meaning.
  void cut(const Span &span, std::vector<Part> &parts) const;

private:
  std::vector<Span> spans;
  std::vector<Part> ascending; ///< turned to start between -180 and 180
};

/// A grid whose cells are the latitude-longitude boxes of all pairs of a row and a column.
struct Axes {
  Axis columns, rows;

  [[nodiscard]] std::uint32_t cell(std::uint32_t row, std::uint32_t column) const {
    return row * static_cast<std::uint32_t>(columns.size()) + column;
  }
};

/// The axes, if the corners show that the grid has disjoint ones, wherever it came from.
std::optional<Axes> find_axes(const Grid &grid);

/// A box's area is the product of these two.
double width_of(const Axis::Span &column);
double height_of(const Axis::Span &row);

} // namespace fluctus::sphere
