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

  /// Calls `work(face)` for each face of the block that lies on that side of the box.
  template <typename Work> void for_each_face_on(int side, const Work &work) const {
    const int d = side / 2;
    Index begin{}, end = grid.size;
    begin[d] = side % 2 * grid.size[d];
    end[d] = begin[d] + 1;
    if (grid.touches(side))
      for_each_index(begin, end, work);
  }

private:
  [[nodiscard]] Array find_water() const;
};

} // namespace fluctus::tracer
