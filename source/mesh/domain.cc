#include "mesh/domain.h"

namespace fluctus {

template <int dim> Domain<dim>::Domain(const Section &mesh) : shape(mesh) {}

template <int dim> std::vector<std::string> Domain<dim>::boundary_names() const {
  return Box<dim>::side_names();
}

template <int dim>
void Domain<dim>::read_boundaries(const Section &root, const BoundaryReader &read) {
  shape.read_boundaries(root, read);
}

template <int dim> int Domain<dim>::spare_levels() const {
  return shape.max_level() - shape.global_refinement;
}

template class Domain<2>;
template class Domain<3>;

} // namespace fluctus
