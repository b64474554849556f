#pragma once

#include "tracer/basin.h"

namespace fluctus::tracer {

/// The width of the spectrum's shells, in radians per length: one wave along the longest side.
double shell_width(const Lattice &lattice);

/// The variance in each shell of wavenumbers, from the shell round zero on. The first rank gathers
/// the field, and alone gets the result. Directions that are not periodic take cosines.
std::vector<double> variance_spectrum(const Basin &basin, const Array &q, double mean);

} // namespace fluctus::tracer
