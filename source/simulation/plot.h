#pragma once

#include "simulation/summary.h"

namespace fluctus {

/// An SVG plot of one series against another that ascends.
std::string plot(const Series &x, const Series &y);

} // namespace fluctus
