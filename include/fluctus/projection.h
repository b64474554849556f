#pragma once

#include <cstddef>
#include <memory>
#include <vector>

namespace fluctus {

/// Conservative transfer of fields between two unrelated meshes, both planar or both solid.
///
/// The overlaps are found once, and then serve any number of fields. Nothing here calls MPI or
/// prints. Bad arguments throw std::runtime_error.
class Projection {
public:
  struct Mesh {
    /// x, y and z of each point. A planar mesh has one z throughout.
    std::vector<double> points;
    /// VTK's number for each cell's shape: 5 triangle, 9 quadrilateral, 10 tetrahedron,
    /// 12 hexahedron, 13 prism, 14 pyramid.
    std::vector<int> shapes;
    /// The points of one cell after another, counted from 0 and in VTK's order.
    std::vector<std::size_t> corners;
    /// The true volume of each cell if some are curved, or else empty.
    std::vector<double> true_volumes;
  };

  Projection(const Mesh &source, const Mesh &target);

  /// From a value at each source point to one at each target point. The integral is kept, and where
  /// the target is covered and no true volumes are given, so are the bounds.
  [[nodiscard]] std::vector<double> point_field(const std::vector<double> &values) const;

  /// The same from a value in each source cell to one in each target cell.
  [[nodiscard]] std::vector<double> cell_field(const std::vector<double> &values) const;

  /// The part of the source's volume that the target covers. What lies in the rest is lost.
  [[nodiscard]] double source_cover() const;

  /// The part of the target's volume that the source covers. Fields count as zero in the rest.
  [[nodiscard]] double target_cover() const;

private:
  struct Implementation;
  std::shared_ptr<const Implementation> implementation;
};

} // namespace fluctus
