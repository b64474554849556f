#include "transfer/grids/overlaps.h"

#include "base/errors.h"
#include "transfer/grids/cell_index.h"

#include <fmt/format.h>

#include <algorithm>
#include <numeric>

namespace fluctus::sphere {
namespace {

/// Counts a kind of flaw, and remembers its first case.
struct Flaws {
  std::size_t count = 0;
  std::string first;

  template <typename Describe> void add(const Describe &describe) {
    if (count++ == 0)
      first = describe();
  }

  void report(const Grid &grid, const char *what, std::vector<std::string> &warnings) const {
    if (count > 0)
      warnings.push_back(fmt::format("{}: {} {} The first: {}.", grid.name, count, what, first));
  }
};

void check_corners(const Grid &grid, std::size_t cell) {
  for (std::size_t i = cell * grid.n_corners; i < (cell + 1) * grid.n_corners; ++i)
    if (!(std::abs(grid.corner_longitudes[i]) < 1e4 && std::abs(grid.corner_latitudes[i]) < 90.001))
      throw InputError(grid.name,
                       fmt::format("{} has a corner at longitude {}, latitude {}",
                                   grid.describe_cell(cell), grid.corner_longitudes[i],
                                   grid.corner_latitudes[i]),
                       "Correct it, or mask the cell.");
}

void find_overlapping_cells(Grid &grid, const std::vector<double> &areas,
                            std::vector<std::string> &warnings) {
  CellIndex index(grid);
  Flaws repeated, overlapping;
  for (std::uint32_t cell = 0; cell < grid.size(); ++cell) {
    if (grid.mask[cell] == 0)
      continue;
    const CellShape shape(grid, cell);
    for (const std::uint32_t other : index.near(shape)) {
      if (other >= cell || grid.mask[cell] == 0)
        break;
      const double shared =
          grid.mask[other] != 0 ? shape.overlap(index.shape(other), false).area : 0;
      const auto [smaller, larger] = std::minmax(areas[cell], areas[other]);
      const auto pair = [&] {
        return fmt::format("{} and {}", grid.describe_cell(other), grid.describe_cell(cell));
      };
      if (shared > 0.999 * larger) {
        grid.mask[cell] = 0;
        repeated.add(pair);
      } else if (shared > 1e-4 * smaller) {
        overlapping.add(
            [&] { return fmt::format("{}, by {:.2g}%", pair(), 100 * shared / smaller); });
      }
    }
  }
  repeated.report(
      grid,
      "active cells duplicate and overlap earlier ones, and are masked so that they count once.",
      warnings);
  overlapping.report(
      grid, "pairs of active cells overlap in part, and count twice there unless you mask one.",
      warnings);
}

} // namespace

std::vector<double> prepare(Grid &grid, std::vector<std::string> &warnings) {
  if (grid.mask.empty())
    grid.mask.assign(grid.size(), 1);
  bool all_boxes = true;
  for (std::size_t cell = 0; cell < grid.size(); ++cell)
    if (grid.mask[cell] != 0) {
      check_corners(grid, cell);
      all_boxes = all_boxes && grid.extent(cell);
    }
  if (grid.edges == Grid::Edges::automatic)
    grid.edges = all_boxes ? Grid::Edges::latitude_circles : Grid::Edges::great_circles;

  std::vector<double> areas(grid.size());
  Flaws collapsed;
  for (std::size_t cell = 0; cell < grid.size(); ++cell) {
    if (grid.mask[cell] == 0)
      continue;
    if (const auto box = grid.extent(cell); box && grid.edges == Grid::Edges::latitude_circles) {
      areas[cell] = area_of(*box);
    } else if (const CellShape shape(grid, cell); shape.is_usable()) {
      areas[cell] = shape.area();
    } else {
      throw InputError(grid.name, grid.describe_cell(cell) + " spans a hemisphere or more",
                       "Check its corners, or split it.");
    }
    if (areas[cell] == 0) {
      grid.mask[cell] = 0;
      collapsed.add([&] { return grid.describe_cell(cell); });
    }
  }
  collapsed.report(grid, "active cells have no area, and are masked.", warnings);
  if (!grid.is_disjoint)
    find_overlapping_cells(grid, areas, warnings);
  return areas;
}

void Overlaps::sort() {
  if (std::ranges::is_sorted(links, {}, link_key))
    return;
  if (moments.empty()) {
    std::ranges::sort(links, {}, link_key);
    return;
  }
  std::vector<std::size_t> order(links.size());
  std::iota(order.begin(), order.end(), 0);
  std::ranges::sort(order, {}, [&](std::size_t i) { return link_key(links[i]); });
  Overlaps sorted;
  for (const std::size_t i : order) {
    sorted.links.push_back(links[i]);
    sorted.moments.push_back(moments[i]);
  }
  *this = std::move(sorted);
}

Overlaps find_overlaps(const Grid &source, const Grid &destination, bool with_moments,
                       const Share &share) {
  // The grid with fewer cells is indexed, and the other is gone through.
  const bool through_source = source.size() > destination.size();
  const Grid &many = through_source ? source : destination;
  CellIndex index(through_source ? destination : source);

  // Runs of cells go to the ranks in turn, since land and poles make the work uneven.
  const std::size_t run = std::clamp<std::size_t>(many.size() / (8 * share.n_ranks), 1, 16384);
  Overlaps result;
  result.links.reserve(3 * many.size() / (2 * share.n_ranks));
  for (std::size_t first = share.rank * run; first < many.size(); first += share.n_ranks * run) {
    for (auto cell = static_cast<std::uint32_t>(first); cell < std::min(first + run, many.size());
         ++cell) {
      if (many.mask[cell] == 0)
        continue;
      const CellShape shape(many, cell);
      for (const std::uint32_t other : index.near(shape)) {
        const Measure shared = shape.overlap(index.shape(other), with_moments);
        if (shared.area == 0)
          continue;
        result.links.push_back(through_source ? Link{other, cell, shared.area}
                                              : Link{cell, other, shared.area});
        if (with_moments)
          result.moments.push_back(shared.moment);
      }
    }
    if (share.report_progress)
      share.report_progress(static_cast<double>(first) / static_cast<double>(many.size()));
  }
  return result;
}

} // namespace fluctus::sphere
