#include "mesh/layers/box_tree.h"

// Boost 1.74 includes a deprecated header of its own.
#define BOOST_ALLOW_DEPRECATED_HEADERS
#include <boost/geometry/geometries/box.hpp>
#include <boost/geometry/geometries/point.hpp>
#include <boost/geometry/index/rtree.hpp>
#include <boost/geometry/strategies/strategies.hpp>
#include <boost/iterator/function_output_iterator.hpp>

namespace fluctus::layers {
namespace {

namespace geometry = boost::geometry;
using Corner = geometry::model::point<double, 3, geometry::cs::cartesian>;
using Box = geometry::model::box<Corner>;
using Entry = std::pair<Box, std::uint32_t>;

Corner corner_at(const Point &x, double shift = 0) {
  return {x[0] + shift, x[1] + shift, x[2] + shift};
}

} // namespace

Bounds::Bounds(const Polygon &face, const Points &points) : Bounds(points[face[0]]) {
  for (const std::uint32_t corner : face)
    include(points[corner]);
}

void Bounds::include(const Point &point) {
  for (int d = 0; d < 3; ++d) {
    lower[d] = std::min(lower[d], point[d]);
    upper[d] = std::max(upper[d], point[d]);
  }
}

struct BoxTree::Index {
  geometry::index::rtree<Entry, geometry::index::linear<16>> tree;
};

BoxTree::BoxTree(const std::vector<Bounds> &boxes) {
  std::vector<Entry> entries;
  entries.reserve(boxes.size());
  for (const Bounds &box : boxes)
    entries.emplace_back(Box(corner_at(box.lower), corner_at(box.upper)), entries.size());
  index = std::make_unique<Index>(Index{{entries.begin(), entries.end()}});
}

BoxTree::~BoxTree() = default;

std::vector<std::uint32_t> BoxTree::touching(const Bounds &box) const {
  const double slack = 1e-8 * box.diagonal();
  std::vector<std::uint32_t> found;
  index->tree.query(
      geometry::index::intersects(Box(corner_at(box.lower, -slack), corner_at(box.upper, slack))),
      boost::make_function_output_iterator(
          [&](const Entry &entry) { found.push_back(entry.second); }));
  return found;
}

std::uint32_t BoxTree::nearest(const Point &point) const {
  Entry found{};
  index->tree.query(geometry::index::nearest(corner_at(point), 1), &found);
  return found.second;
}

} // namespace fluctus::layers
