#pragma once

#include "mesh/exported_mesh.h"

namespace fluctus::app {

/// Lines on the counts and the quality of the cells, their volume, and the lengths of their edges.
std::string mesh_report(const CellMesh &mesh, const std::vector<double> &metric_lengths);

} // namespace fluctus::app
