#pragma once

#include "tracer/flow.h"

namespace fluctus::tracer {

/// What all tracers share: the grid, its land and sides, and the flow.
class Basin {
public:
  /// The case must outlive it.
  explicit Basin(const TracerCase &setup);

  const TracerCase &setup;
  Grid grid;
  Array wet; ///< 1 on water and 0 on land, halo included; empty if the case has no land
  Flow flow;
  double n_wet_cells = 0; ///< on all ranks

  [[nodiscard]] bool is_wet(std::ptrdiff_t at) const { return wet.empty() || wet[at] > 0; }

  /// Fills the halo from the other blocks, with mirror images beyond the box. Collective.
  void mirror(Array &values) const;

  /// The same for a tracer, which continues beyond an open side, or has its inflow there. Returns
  /// the least and the greatest inflow on this rank.
  std::pair<double, double> fill_halo(Array &q, const TracerFormulas &tracer, double time) const;

private:
  [[nodiscard]] Array find_water() const;
};

} // namespace fluctus::tracer
