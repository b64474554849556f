#pragma once

#include "mesh/cell_shapes.h"
#include "transfer/fields/gmsh_reader.h"

namespace fluctus {

struct MeshedGeometry {
  transfer::GmshMesh mesh;
  /// A point of the true shape on each edge of the curves, or of the surfaces, that bound cells.
  std::map<Edge, Coordinates<3>> middles;
};

/// Meshes a .geo file through Gmsh's library, on this rank alone. Throws InputError.
MeshedGeometry mesh_geometry(const std::filesystem::path &path, int dimension, double size_factor,
                             bool wants_middles);

} // namespace fluctus
