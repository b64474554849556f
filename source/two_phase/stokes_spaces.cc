#include "two_phase/stokes_spaces.h"

#include "base/parallel.h"
#include "mesh/cell_pattern.h"

#include <deal.II/distributed/tria.h>
#include <deal.II/dofs/dof_accessor.h>
#include <deal.II/dofs/dof_renumbering.h>
#include <deal.II/dofs/dof_tools.h>
#include <deal.II/fe/fe_q.h>
#include <deal.II/fe/fe_system.h>
#include <deal.II/lac/dynamic_sparsity_pattern.h>
#include <deal.II/lac/sparsity_tools.h>

namespace fluctus {

template <int dim>
StokesSpace<dim>::StokesSpace(const Forest<dim> &forest, bool is_velocity)
    : dofs(forest.triangulation()) {
  static const dealii::FESystem<dim> quadratic(dealii::FE_Q<dim>(2), dim),
      linear(dealii::FE_Q<dim>(1), 1);
  const dealii::FESystem<dim> &element = is_velocity ? quadratic : linear;
  dofs.distribute_dofs(element);
  // The order of deal.II's cells depends on the mesh's past, which a resumed run does not share.
  dealii::DoFRenumbering::hierarchical(dofs);
  owned = dofs.locally_owned_dofs();
  relevant = dealii::DoFTools::extract_locally_relevant_dofs(dofs);

  std::vector<unsigned> places(element.n_dofs_per_cell());
  for (unsigned i = 0; i < places.size(); ++i) {
    double site = 0;
    for (int d = dim - 1; d >= 0; --d)
      site = (element.degree + 1) * site + element.degree * element.unit_support_point(i)[d];
    places[i] = static_cast<unsigned>(std::lround(site)) * element.n_components() +
                element.system_to_component_index(i).first;
  }
  Indices native(places.size());
  for (const auto &[level, index] : forest.leaves()) {
    typename dealii::DoFHandler<dim>::active_cell_iterator(&forest.triangulation(), level, index,
                                                           &dofs)
        ->get_dof_indices(native);
    Indices &ordered = indices.emplace_back(native.size());
    for (std::size_t i = 0; i < native.size(); ++i)
      ordered[places[i]] = native[i];
  }
}

template <int dim>
void StokesSpace<dim>::constrain(const Box<dim> &box, const FlowBoundaries<dim> *boundaries,
                                 double time) {
  constraints.clear();
  constraints.reinit(relevant);
  dealii::DoFTools::make_hanging_node_constraints(dofs, constraints);

  // Periodic pairs are faces of coarse cells, whose neighbours are their partners.
  for (const auto &cell : dofs.cell_iterators_on_level(0))
    for (unsigned d = 0; d < dim; ++d)
      if (box.periodic[d] && cell->at_boundary(2 * d))
        dealii::DoFTools::make_periodicity_constraints(
            cell->face(2 * d), cell->periodic_neighbor(2 * d)->face(2 * d + 1), constraints);

  const auto &element = dofs.get_fe();
  Indices on_face(element.n_dofs_per_face());
  const auto fix = [&](const auto &face, unsigned side) {
    const auto &velocity = boundaries->side(side).velocity;
    face->get_dof_indices(on_face);
    for (unsigned i = 0; i < on_face.size(); ++i) {
      const auto direction = static_cast<int>(element.face_system_to_component_index(i).first);
      if (!boundaries->fixes(side, direction) || constraints.is_constrained(on_face[i]))
        continue;
      Coordinates<dim> x{};
      for (const unsigned v : face->vertex_indices())
        for (int d = 0; d < dim; ++d)
          x[d] += face->vertex(v)[d] * dealii::GeometryInfo<dim - 1>::d_linear_shape_function(
                                           element.get_unit_face_support_points()[i], v);
      constraints.add_line(on_face[i]);
      if (!velocity.empty())
        constraints.set_inhomogeneity(on_face[i], velocity[direction].finite(x, time));
    }
  };
  // Where two sides meet, a wall wins over a given velocity, so that a moving lid does not leak.
  parallel::collectively([&] {
    for (unsigned turn = 0; turn < 4 * dim && boundaries != nullptr; ++turn) {
      const unsigned side = turn % (2 * dim);
      if (boundaries->side(side).velocity.empty() != (turn == side))
        continue;
      for (const auto &cell : dofs.active_cell_iterators())
        if (!cell->is_artificial() && cell->at_boundary(side))
          fix(cell->face(side), side);
    }
  });
  constraints.close();
}

template <int dim>
SaddlePoint::Vector StokesSpace<dim>::with_ghosts(const SaddlePoint::Vector &values) const {
  SaddlePoint::Vector result(owned, relevant, MPI_COMM_WORLD);
  result = values;
  return result;
}

template <int dim>
void shape_matrices(const StokesSpace<dim> &velocity, const StokesSpace<dim> &pressure,
                    SaddlePoint &system) {
  const auto shape = [](const StokesSpace<dim> &rows, const StokesSpace<dim> &columns,
                        SaddlePoint::Matrix &matrix) {
    dealii::DynamicSparsityPattern pattern(rows.dofs.n_dofs(), columns.dofs.n_dofs(),
                                           rows.relevant);
    for (std::size_t cell = 0; cell < rows.indices.size(); ++cell)
      if (&rows == &columns) {
        rows.constraints.add_entries_local_to_global(rows.indices[cell], pattern, false);
      } else {
        const auto targets = [cell](const StokesSpace<dim> &space) {
          auto indices = space.indices[cell];
          space.constraints.resolve_indices(indices);
          return indices;
        };
        const auto entries = targets(columns);
        for (const auto row : targets(rows))
          pattern.add_entries(row, entries.begin(), entries.end(), true);
      }
    dealii::SparsityTools::distribute_sparsity_pattern(pattern, rows.owned, MPI_COMM_WORLD,
                                                       rows.relevant);
    matrix.reinit(rows.owned, columns.owned, pattern, MPI_COMM_WORLD);
  };
  shape(velocity, velocity, system.viscous);
  shape(pressure, velocity, system.divergence);
  shape(pressure, pressure, system.pressure_mass);
}

template struct StokesSpace<2>;
template struct StokesSpace<3>;
template void shape_matrices(const StokesSpace<2> &, const StokesSpace<2> &, SaddlePoint &);
template void shape_matrices(const StokesSpace<3> &, const StokesSpace<3> &, SaddlePoint &);

} // namespace fluctus
