#pragma once

#include "transfer/grids/weights.h"

namespace fluctus::sphere {

/// Least-squares slopes from each source cell's neighbours. The overlaps' weights are the areas
/// that they carry, and their moments their centroids; a zero one stands for the source cell's own.
Slopes find_slopes(const Grid &source, const Overlaps &overlaps);

} // namespace fluctus::sphere
