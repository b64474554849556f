#pragma once

#include "tracer/sweeps.h"

namespace fluctus::tracer {

enum class TimeScheme : std::uint8_t { ssp_rk3, lf_am3 };

/// The largest stable Courant number, summed over the directions, rounded down to two decimals.
double courant_limit(const FluxScheme &flux, TimeScheme time_scheme, int dim);

} // namespace fluctus::tracer
