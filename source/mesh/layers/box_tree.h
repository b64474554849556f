#pragma once

#include "mesh/cell_shapes.h"

#include <memory>

namespace fluctus::layers {

using Point = Coordinates<3>;
using Points = std::vector<Point>;

struct Bounds {
  explicit Bounds(const Point &point) : lower(point), upper(point) {}
  Bounds(const Polygon &face, const Points &points);

  void include(const Point &point);
  [[nodiscard]] double diagonal() const { return norm(upper - lower); }

  Point lower, upper;
};

/// Finds boxes by their place.
class BoxTree {
public:
  explicit BoxTree(const std::vector<Bounds> &boxes);
  BoxTree(const BoxTree &) = delete;
  BoxTree &operator=(const BoxTree &) = delete;
  ~BoxTree();

  /// The boxes that overlap this one, or miss it by round-off.
  [[nodiscard]] std::vector<std::uint32_t> touching(const Bounds &box) const;
  [[nodiscard]] std::uint32_t nearest(const Point &point) const;

private:
  struct Index;
  std::unique_ptr<Index> index;
};

} // namespace fluctus::layers
