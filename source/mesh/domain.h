#pragma once

#include "mesh/box.h"

namespace fluctus {

/// Where a case is solved: the subsection `Mesh`. Copies are cheap.
template <int dim> class Domain {
public:
  explicit Domain(const Section &mesh);
  explicit Domain(const Box<dim> &box) : shape(box) {}

  /// `BoundaryFace::boundary` is an index into these.
  [[nodiscard]] std::vector<std::string> boundary_names() const;

  /// Hands each `Boundary` subsection to `read`, and joins the sides that it calls periodic.
  /// Throws InputError for a boundary that the domain lacks.
  void read_boundaries(const Section &root, const BoundaryReader &read);

  /// How many levels a forest can address above the global refinement.
  [[nodiscard]] int spare_levels() const;

  [[nodiscard]] const Box<dim> &box() const { return shape; }

private:
  Box<dim> shape;
};

} // namespace fluctus
