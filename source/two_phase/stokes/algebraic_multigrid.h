#pragma once

#include "two_phase/stokes/stokes_operator.h"

#include <memory>

namespace fluctus {

/// The viscous matrix of one level, assembled for Trilinos's smoothed aggregation (ML). That solves
/// a small matrix directly. All its functions are collective.
template <int dim> class AlgebraicMultigrid {
public:
  AlgebraicMultigrid(const Box<dim> &box, const LevelCells<dim> &cells,
                     const VelocitySpace<dim> &space, const FlowBoundaries<dim> &boundaries);
  AlgebraicMultigrid(const AlgebraicMultigrid &) = delete;
  AlgebraicMultigrid &operator=(const AlgebraicMultigrid &) = delete;
  ~AlgebraicMultigrid();

  void set_viscosities(const typename StokesOperator<dim>::Viscosities &viscosities, double lowest);

  void cycle(std::span<const double> load, std::span<double> x) const;

private:
  const Box<dim> &box;
  const LevelCells<dim> &cells;
  const VelocitySpace<dim> &space;
  const FlowBoundaries<dim> &boundaries;

  struct Trilinos;
  std::unique_ptr<Trilinos> trilinos;
};

} // namespace fluctus
