#pragma once

#include "transfer/grids/cell_shape.h"

#include <functional>

namespace fluctus::sphere {

using Link = RemapMatrix::Link;

/// The order of links: by destination, then by source.
inline constexpr auto link_key = [](const Link &link) {
  return std::pair(link.destination, link.source);
};

/// Which part of the work this process does.
struct Share {
  std::size_t rank = 0, n_ranks = 1;
  std::function<void(double fraction)> report_progress;
};

/// Settles a grid's edges and mask, and returns its polygons' areas. Cells that are collapsed or
/// that repeat an earlier one are masked; they and cells that overlap are reported in `warnings`.
/// Throws InputError if an active cell is unusable.
std::vector<double> prepare(Grid &grid, std::vector<std::string> &warnings);

/// Links whose weights are the areas of overlap, and the integral of the position over each.
struct Overlaps {
  std::vector<Link> links;
  std::vector<Point> moments; ///< empty unless asked for

  void sort();
};

/// This process's share of the overlaps of two prepared grids, in no particular order.
Overlaps find_overlaps(const Grid &source, const Grid &destination, bool with_moments,
                       const Share &share);

} // namespace fluctus::sphere
