#pragma once

#include "mesh/cell_mesh.h"
#include "mesh/whole_mesh.h"

namespace fluctus {

/// Splits every cell into simplices that conform across its faces. The points keep their numbers,
/// and a face's `boundary` is the index in `mesh.boundary` of the face that it is part of.
/// Throws InputError for a cell that is too distorted.
template <int dim> WholeMesh<dim> split_cells(const CellMesh &mesh);

/// Whether the diagonal from the second corner of a planar, anticlockwise quadrilateral gives
/// clearly better triangles than that from the first.
bool prefers_second_diagonal(const std::array<Coordinates<2>, 4> &corners);

template <int dim> Coordinates<dim> leading(const Coordinates<3> &x) {
  Coordinates<dim> result{};
  for (int d = 0; d < dim; ++d)
    result[d] = x[d];
  return result;
}

} // namespace fluctus
