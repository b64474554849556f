#pragma once

#include "mesh/forest.h"
#include "two_phase/flow_boundaries.h"
#include "two_phase/saddle_point.h"

#include <deal.II/dofs/dof_handler.h>
#include <deal.II/lac/affine_constraints.h>

namespace fluctus {

/// One unknown field of the Taylor-Hood pair on a forest's leaves.
template <int dim> struct StokesSpace {
  using Indices = std::vector<dealii::types::global_dof_index>;

  /// Quadratic with a component for each direction, or else linear.
  StokesSpace(const Forest<dim> &forest, bool is_velocity);

  /// Sets the constraints of hanging nodes and periodic sides, and of the boundaries if given.
  void constrain(const Box<dim> &box, const FlowBoundaries<dim> *boundaries, double time);

  /// A copy that can be read on all of this rank's cells.
  [[nodiscard]] SaddlePoint::Vector with_ghosts(const SaddlePoint::Vector &values) const;

  dealii::DoFHandler<dim> dofs;
  dealii::IndexSet owned, relevant;
  dealii::AffineConstraints<double> constraints;
  /// Of each of this rank's cells, in the order of StokesElement.
  std::vector<Indices> indices;
};

/// Gives the system's matrices their patterns.
template <int dim>
void shape_matrices(const StokesSpace<dim> &velocity, const StokesSpace<dim> &pressure,
                    SaddlePoint &system);

} // namespace fluctus
