#pragma once

#include "base/vec.h"

#include <cstdint>
#include <string>
#include <vector>

namespace fluctus {

/// VTK's numbers for the linear cell shapes. Corners follow VTK's order.
enum class CellShape : std::uint8_t {
  triangle = 5,
  quadrilateral = 9,
  tetrahedron = 10,
  hexahedron = 12
};

constexpr int n_corners(CellShape shape) {
  if (shape == CellShape::triangle)
    return 3;
  return shape == CellShape::hexahedron ? 8 : 4;
}

struct Field {
  std::string name;
  int n_components = 1; ///< 1, or 3 for a vector in any dimension
  std::vector<double> values;
};

/// One rank's piece of a mesh with fields on it, as it is written and drawn.
struct Frame {
  int dimension = 2;
  std::vector<Coordinates<3>> points;
  CellShape shape = CellShape::triangle;
  std::vector<std::uint32_t> corners;
  std::vector<Field> point_fields;
  std::vector<Field> cell_fields;
  std::string contour_field; ///< the point field whose zero contour the pictures show, if any

  [[nodiscard]] std::size_t n_cells() const { return corners.size() / n_corners(shape); }
};

} // namespace fluctus
