#pragma once

#include "transfer/grids/axes.h"
#include "transfer/grids/cell_shape.h"

namespace fluctus::sphere {

/// Overlaps polygons with a rectilinear grid: each is cut into a strip for each column, and the
/// strips into rows. Boxes that no edge passes through need no cutting.
class Slicer {
public:
  struct Piece {
    std::uint32_t cell;
    Measure measure;
  };

  /// Whether the columns are narrow enough for `clip` to cut their strips along latitudes.
  static bool suits(const Axes &axes);

  /// The axes must outlive it.
  Slicer(const Axes &axes, bool with_moments);

  /// The overlaps of a cell whose edges are great circles, by ascending cell of the axes, masked or
  /// not. Valid until the next call.
  const std::vector<Piece> &slice(const CellShape &shape);

private:
  struct Column {
    HalfSphere west, east;
    Point middle; ///< the normal of the meridian between them, pointing east
    double width;
  };
  struct Row {
    HalfSphere south, north;
    double low, high; ///< the sines of its bounds
    double height;    ///< their difference
    double latitudes; ///< its span, in radians
    double radius;    ///< of its longer side
  };
  /// An edge of a strip that is not on its column's sides.
  struct Edge {
    double low, high; ///< bounds on z
    int westwards;    ///< how it crosses the middle meridian: 1, -1 or 0
  };

  void find_edges(const AnyPolygon &strip, const Column &column);
  [[nodiscard]] Measure overlap(const AnyPolygon &strip, const Column &column, const Row &row);

  const Axes &axes;
  bool with_moments;
  std::vector<Column> columns;
  std::vector<Row> rows;

  // Kept between calls, so that slicing allocates nothing.
  std::vector<Axis::Part> near_columns, near_rows;
  std::vector<Edge> edges;
  double lowest = 0, highest = 0; ///< of the edges
  std::array<ClippedPolygon, 2> strips, boxes;
  std::vector<Piece> pieces;
};

} // namespace fluctus::sphere
