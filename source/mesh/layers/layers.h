#pragma once

#include "mesh/cell_mesh.h"
#include "mesh/layers/layer_settings.h"

namespace fluctus {

struct LayeredMesh {
  CellMesh mesh;
  /// Each edge's length over the height of its layer, or else over the cell size of the plain mesh.
  std::vector<double> metric_lengths;
};

/// Meshes the domain of a plain mesh again: layers on the walls, and simplices of the plain mesh's
/// sizes elsewhere. A mesh that has these layers already is kept. Works on this rank alone, and
/// throws InputError.
LayeredMesh with_layers(CellMesh plain, const LayerSettings &settings);

} // namespace fluctus
