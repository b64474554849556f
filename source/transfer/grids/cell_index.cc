#include "transfer/grids/cell_index.h"

#define BOOST_ALLOW_DEPRECATED_HEADERS // Boost.Geometry 1.74 includes one of its own.
#include <boost/geometry/algorithms/comparable_distance.hpp>
#include <boost/geometry/geometries/box.hpp>
#include <boost/geometry/geometries/point.hpp>
#include <boost/geometry/index/rtree.hpp>
#include <boost/geometry/strategies/strategies.hpp>
#include <boost/iterator/function_output_iterator.hpp>

#include <limits>

namespace fluctus::sphere {
namespace {

namespace geometry = boost::geometry;
using Corner = geometry::model::point<float, 3, geometry::cs::cartesian>;
using Box = geometry::model::box<Corner>;
using Entry = std::pair<Box, std::uint32_t>;

Box box_of(const CellShape &shape, double margin) {
  const auto corner = [](const Point &x, double shift) {
    return Corner(static_cast<float>(x[0] + shift), static_cast<float>(x[1] + shift),
                  static_cast<float>(x[2] + shift));
  };
  // Rounding is monotone, so boxes that meet still do in single precision.
  return {corner(shape.lower, -margin), corner(shape.upper, margin)};
}

std::vector<Point> distinct_corners(const Grid &grid, std::size_t cell, double tolerance) {
  std::vector<Point> corners;
  for (std::size_t i = cell * grid.n_corners; i < (cell + 1) * grid.n_corners; ++i) {
    const Point x = point_at(grid.corner_longitudes[i], grid.corner_latitudes[i]);
    if (std::ranges::none_of(corners,
                             [&](const Point &other) { return norm(x - other) < tolerance; }))
      corners.push_back(x);
  }
  return corners;
}

} // namespace

struct CellIndex::Tree : geometry::index::rtree<Entry, geometry::index::linear<12>> {
  using rtree::rtree;
};

CellIndex::CellIndex(const Grid &grid)
    : grid(grid), recent(std::min<std::size_t>(grid.size(), 1 << 14),
                         {std::numeric_limits<std::uint32_t>::max(), {}}) {
  std::vector<Entry> entries;
  entries.reserve(grid.size());
  for (std::uint32_t cell = 0; cell < grid.size(); ++cell)
    if (grid.mask[cell] != 0)
      entries.emplace_back(box_of(CellShape(grid, cell), 0), cell);
  tree = std::make_unique<Tree>(entries.begin(), entries.end());
}

CellIndex::~CellIndex() = default;

const std::vector<std::uint32_t> &CellIndex::near(const CellShape &shape, double margin) {
  found.clear();
  tree->query(geometry::index::intersects(box_of(shape, margin)),
              boost::make_function_output_iterator(
                  [&](const Entry &entry) { found.push_back(entry.second); }));
  std::ranges::sort(found);
  return found;
}

const CellShape &CellIndex::shape(std::uint32_t cell) {
  auto &[held, shape] = recent[cell % recent.size()];
  if (held != cell) {
    shape = CellShape(grid, cell);
    held = cell;
  }
  return shape;
}

Neighbours::Neighbours(const Grid &grid) {
  CellIndex index(grid);
  std::vector<std::uint32_t> by_corner;
  for (std::uint32_t cell = 0; cell < grid.size(); starts.push_back(cells.size()), ++cell) {
    if (grid.mask[cell] == 0)
      continue;
    // Files often hold the same corner in two roundings.
    const CellShape shape(grid, cell);
    const double tolerance = 0.01 * shape.area() / shape.diameter();
    const std::vector<Point> own = distinct_corners(grid, cell, tolerance);
    by_corner.clear();
    for (const std::uint32_t other : index.near(shape, tolerance)) {
      if (other == cell)
        continue;
      const auto n_shared =
          std::ranges::count_if(distinct_corners(grid, other, tolerance), [&](const Point &x) {
            return std::ranges::any_of(
                own, [&](const Point &corner) { return norm(x - corner) < tolerance; });
          });
      if (n_shared > 0)
        (n_shared > 1 ? cells : by_corner).push_back(other);
    }
    if (cells.size() - starts.back() < 3 && by_corner.size() < 16)
      cells.insert(cells.end(), by_corner.begin(), by_corner.end());
  }
}

} // namespace fluctus::sphere
