#pragma once

#include "mesh/layers/box_tree.h"
#include "transfer/fields/field_mesh.h"

namespace fluctus::layers {

/// The cell size that a mesh has at each place: the mean length of the edges at its nearest node.
class SizeField {
public:
  explicit SizeField(const transfer::FieldMesh &cells);

  [[nodiscard]] double at(const Point &point) const { return sizes[tree->nearest(point)]; }

private:
  std::vector<double> sizes;
  std::unique_ptr<BoxTree> tree;
};

} // namespace fluctus::layers
