#pragma once

#include "transfer/fields/mass_matrix.h"

namespace fluctus::transfer {

/// One component on the target's nodes, before it is limited.
struct Candidates {
  std::vector<double> lumped;       ///< the projection with the lumped mass matrix
  std::vector<double> galerkin;     ///< and with the consistent one
  std::vector<double> lower, upper; ///< bounds, which `lumped` is within
};

/// The Galerkin values, changed only near those that break their bounds, with the same integral.
/// Nodes that are `held` keep their lumped value.
std::vector<double> limited(const MassMatrix &mass, const Candidates &candidates,
                            const std::vector<bool> &held);

} // namespace fluctus::transfer
