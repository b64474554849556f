#pragma once

#include "transfer/grids/weights.h"

namespace fluctus::sphere {

struct Verdict {
  std::string table;
  std::vector<std::string> faults; ///< empty for sound weights
};

/// Judges weights by the areas and fractions that come with them. They must conserve. They must
/// keep constants, unless their method does not claim to, and be non-negative if they are first
/// order.
Verdict check_weights(const Weights &weights, double tolerance);

} // namespace fluctus::sphere
