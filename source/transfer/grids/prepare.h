#pragma once

#include "transfer/grids/axes.h"

namespace fluctus::sphere {

/// What the corners of a grid say of it.
struct Geometry {
  std::vector<double> areas; ///< of the polygons; zero for a masked cell
  std::optional<Axes> axes;
};

/// Settles a grid's edges and mask. Cells that are collapsed or that repeat an earlier one are
/// masked; they and cells that overlap are reported in `warnings`. Throws InputError if an active
/// cell is unusable.
Geometry prepare(Grid &grid, std::vector<std::string> &warnings);

} // namespace fluctus::sphere
