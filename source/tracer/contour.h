#pragma once

#include "tracer/basin.h"

namespace fluctus::tracer {

/// The length of a contour, or in 3D the area of that surface, over all ranks. The field is linear
/// on simplices between the centres of the cells, whose halo must be current.
double contour_size(const Basin &basin, const Array &q, double level);

} // namespace fluctus::tracer
