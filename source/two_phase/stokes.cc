#include "two_phase/stokes.h"

#include "base/timing.h"
#include "two_phase/stokes_element.h"
#include "two_phase/stokes_spaces.h"

#include <deal.II/lac/full_matrix.h>
#include <deal.II/lac/vector.h>

#include <bit>

namespace fluctus {

template <int dim> class Stokes<dim>::Discretisation {
public:
  Discretisation(const Forest<dim> &forest, const SimplexMesh<dim> &mesh,
                 const std::vector<FlowCell<dim>> &cells, const FlowBoundaries<dim> &boundaries,
                 double time)
      : box(forest.box()), mesh(mesh), cells(cells), boundaries(boundaries), velocity(forest, true),
        pressure(forest, false) {
    velocity.constrain(box, &boundaries, time);
    pressure.constrain(box, nullptr, time);
    shape_matrices(velocity, pressure, system);
    assemble_geometry();
  }

  unsigned solve(const SaddlePointSettings &settings,
                 const std::vector<CellMaterial<dim>> &materials, double time, Flow<dim> &flow,
                 int &strength) {
    if (boundaries.has_unsteady_velocity())
      velocity.constrain(box, &boundaries, time);
    if (viscosity_has_changed(materials))
      assemble_viscosity(materials);
    // One multigrid cycle is the fastest, until the viscosity varies widely.
    strength = std::max(strength, contrast > 200 ? 1 : 0);

    BlockVector solution = from_nodes(flow);
    const unsigned iterations =
        system.solve(settings, assemble_load(materials, time), solution, strength, time);
    velocity.constraints.distribute(solution.block(0));
    pressure.constraints.distribute(solution.block(1));
    to_nodes(solution, flow);
    return iterations;
  }

private:
  using Element = StokesElement<dim>;
  using BlockVector = SaddlePoint::BlockVector;
  using LocalMatrix = dealii::FullMatrix<double>;
  static constexpr int n_velocities = Element::n_velocities, n_pressures = Element::n_pressures;

  [[nodiscard]] BlockVector zero() const {
    return BlockVector(std::vector{velocity.owned, pressure.owned}, MPI_COMM_WORLD);
  }

  /// What does not depend on the fluids.
  void assemble_geometry() {
    pressure_weights.reinit(pressure.owned, MPI_COMM_WORLD);
    const std::size_t n_owned = velocity.owned.n_elements();
    system.rigid_motions.assign(n_owned * dim * (dim + 1) / 2, 0);
    const Coordinates<dim> centre = 0.5 * (box.lower + box.upper);
    for (std::size_t c = 0; c < cells.size(); ++c) {
      pressure.constraints.distribute_local_to_global(
          LocalMatrix(n_pressures, n_velocities, element.divergence(cells[c]).data()),
          pressure.indices[c], velocity.constraints, velocity.indices[c], system.divergence);
      pressure.constraints.distribute_local_to_global(
          std::vector(n_pressures, cells[c].volume / n_pressures / box.volume()),
          pressure.indices[c], pressure_weights);

      for (int i = 0; i < n_velocities; ++i) {
        if (!velocity.owned.is_element(velocity.indices[c][i]))
          continue;
        double *motions =
            &system.rigid_motions[velocity.owned.index_within_set(velocity.indices[c][i])];
        const auto x =
            1 / norm(box.upper - box.lower) * (mesh.points[cells[c].sites[i / dim]] - centre);
        const int d = i % dim;
        motions[d * n_owned] = 1;
        for (int a = 0, mode = dim; a < dim; ++a)
          for (int b = 0; b < a; ++b)
            motions[mode++ * n_owned] = (d == a ? x[b] : 0) - (d == b ? x[a] : 0);
      }
    }
    system.divergence.compress(dealii::VectorOperation::add);
    pressure_weights.compress(dealii::VectorOperation::add);
  }

  /// To 40 bits, so that round-off does not cost an assembly. A tolerance would do that too, but
  /// the matrix would then depend on when it was assembled.
  static typename Element::Viscosity rounded(typename Element::Viscosity viscosity) {
    constexpr std::uint64_t last_place = 1U << 12U;
    for (double &value : viscosity.values.values)
      value = std::bit_cast<double>((std::bit_cast<std::uint64_t>(value) + last_place / 2) &
                                    ~(last_place - 1));
    return viscosity;
  }

  [[nodiscard]] bool viscosity_has_changed(const std::vector<CellMaterial<dim>> &materials) const {
    bool changed = contrast == 0;
    for (std::size_t c = 0; c < cells.size() && !changed; ++c) {
      const auto now = rounded(materials[c].viscosity), &before = viscosities[c];
      changed = now.values.values != before.values.values || now.softening != before.softening ||
                now.normal.values != before.normal.values;
    }
    return parallel::any(changed);
  }

  void assemble_viscosity(const std::vector<CellMaterial<dim>> &materials) {
    viscosities.clear();
    double lowest = std::numeric_limits<double>::max(), highest = 0;
    for (const CellMaterial<dim> &material : materials) {
      viscosities.push_back(rounded(material.viscosity));
      lowest = std::min(lowest, std::ranges::min(viscosities.back().values));
      highest = std::max(highest, std::ranges::max(viscosities.back().values));
    }
    lowest = parallel::min(lowest);
    contrast = parallel::max(highest) / lowest;
    // Where the whole fluid could drift, a drag too weak to matter keeps the matrix regular.
    const double drag = 1e-7 * lowest / std::pow(norm(box.upper - box.lower), 2);

    system.viscous = 0;
    system.pressure_mass = 0;
    for (std::size_t c = 0; c < cells.size(); ++c) {
      LocalMatrix viscous(n_velocities, n_velocities,
                          element.viscous(cells[c], viscosities[c]).data());
      for (int d = 0; d < dim; ++d)
        for (int i = d; i < n_velocities && boundaries.can_drift(d); i += dim)
          viscous(i, i) += drag * cells[c].volume * Element::site_weight(i / dim);
      velocity.constraints.distribute_local_to_global(viscous, velocity.indices[c], system.viscous);
      pressure.constraints.distribute_local_to_global(
          LocalMatrix(n_pressures, n_pressures,
                      element.pressure_mass(cells[c], viscosities[c]).data()),
          pressure.indices[c], system.pressure_mass);
    }
    system.viscous.compress(dealii::VectorOperation::add);
    system.pressure_mass.compress(dealii::VectorOperation::add);
    system.prepare(dim);
  }

  /// The forces on each cell. Along a direction of drift, their mean is taken out.
  [[nodiscard]] auto cell_loads(const std::vector<CellMaterial<dim>> &materials,
                                double time) const {
    std::vector<typename Element::Load> loads(cells.size());
    Coordinates<dim> net{};
    parallel::collectively([&] {
      for (std::size_t c = 0; c < cells.size(); ++c) {
        const FlowCell<dim> &cell = cells[c];
        loads[c] = element.load(cell, materials[c]);
        for (unsigned side = 0; side < 2 * dim; ++side) {
          const auto d = static_cast<int>(side / 2);
          const double gap = side % 2 == 0 ? cell.origin[d] - box.lower[d]
                                           : box.upper[d] - cell.origin[d] - cell.size[d];
          if (const auto &outside = boundaries.side(side).pressure;
              !outside.empty() && gap < cell.size[d] / 2)
            element.add_pressure(cell, side, outside.front(), time, loads[c]);
        }
        for (int i = 0; i < n_velocities; ++i)
          net[i % dim] += loads[c][i];
      }
    });
    parallel::reduce(net.values, parallel::Reduction::sum);
    for (int d = 0; d < dim; ++d)
      for (std::size_t c = 0; c < cells.size() && boundaries.can_drift(d); ++c)
        for (int i = d; i < n_velocities; i += dim)
          loads[c][i] -= net[d] * cells[c].volume / box.volume() * Element::site_weight(i / dim);
    return loads;
  }

  [[nodiscard]] BlockVector assemble_load(const std::vector<CellMaterial<dim>> &materials,
                                          double time) const {
    const auto loads = cell_loads(materials, time);
    BlockVector load = zero();
    for (std::size_t c = 0; c < cells.size(); ++c) {
      dealii::Vector<double> force(loads[c].begin(), loads[c].end()), given(n_velocities),
          source(n_pressures);
      for (int i = 0; i < n_velocities; ++i)
        given[i] = -velocity.constraints.get_inhomogeneity(velocity.indices[c][i]);
      if (!given.all_zero()) {
        LocalMatrix(n_velocities, n_velocities, element.viscous(cells[c], viscosities[c]).data())
            .vmult_add(force, given);
        LocalMatrix(n_pressures, n_velocities, element.divergence(cells[c]).data())
            .vmult(source, given);
      }
      velocity.constraints.distribute_local_to_global(force, velocity.indices[c], load.block(0));
      pressure.constraints.distribute_local_to_global(source, pressure.indices[c], load.block(1));
    }
    load.compress(dealii::VectorOperation::add);
    // Interpolating balanced boundary velocities leaves a small net flux, which a closed box cannot
    // take.
    if (boundaries.is_closed())
      load.block(1).add(-load.block(1).mean_value() * static_cast<double>(load.block(1).size()),
                        pressure_weights);
    return load;
  }

  [[nodiscard]] BlockVector from_nodes(const Flow<dim> &flow) const {
    BlockVector result = zero();
    const auto set = [&](const StokesSpace<dim> &space, int block, auto index, double value) {
      if (space.owned.is_element(index) && !space.constraints.is_constrained(index))
        result.block(block).begin()[space.owned.index_within_set(index)] = value;
    };
    for (std::size_t c = 0; c < cells.size(); ++c) {
      for (int i = 0; i < n_velocities; ++i)
        set(velocity, 0, velocity.indices[c][i], flow.velocity[cells[c].sites[i / dim]][i % dim]);
      for (int i = 0; i < n_pressures; ++i)
        set(pressure, 1, pressure.indices[c][i],
            flow.pressure[cells[c].sites[Sites<dim>::of_corner(i)]]);
    }
    return result;
  }

  /// What is known only up to a constant gets a mean of zero.
  void to_nodes(const BlockVector &solution, Flow<dim> &flow) const {
    using Q = QuadraticCell<dim>;
    const SaddlePoint::Vector u = velocity.with_ghosts(solution.block(0)),
                              p = pressure.with_ghosts(solution.block(1));
    const double mean_pressure = boundaries.is_closed() ? pressure_weights * solution.block(1) : 0;
    Coordinates<dim> drift{};
    std::vector<double> cell_u(n_velocities), cell_p(n_pressures);
    for (std::size_t c = 0; c < cells.size(); ++c) {
      u.extract_subvector_to(velocity.indices[c], cell_u);
      p.extract_subvector_to(pressure.indices[c], cell_p);
      for (int i = 0; i < n_velocities; ++i)
        if (boundaries.can_drift(i % dim))
          drift[i % dim] +=
              cell_u[i] * Element::site_weight(i / dim) * cells[c].volume / box.volume();
      for (const std::uint32_t node : cells[c].nodes) {
        const Coordinates<dim> x = cells[c].to_unit(mesh.points[node]);
        const auto shapes = Q::lagrange(Q::nodes, x);
        flow.velocity[node] = {};
        flow.pressure[node] = -mean_pressure;
        for (int i = 0; i < n_velocities; ++i)
          flow.velocity[node][i % dim] += shapes[i / dim] * cell_u[i];
        for (int i = 0; i < n_pressures; ++i)
          flow.pressure[node] += Q::corner_shape(i, x) * cell_p[i];
      }
    }
    parallel::reduce(drift.values, parallel::Reduction::sum);
    for (Coordinates<dim> &value : flow.velocity)
      value -= drift;
    // The copies of a node differ by round-off, and must not.
    mesh.exchange.combine(flat(flow.velocity), dim, parallel::Reduction::max);
    mesh.exchange.max(flow.pressure);
  }

  const Box<dim> &box;
  const SimplexMesh<dim> &mesh;
  const std::vector<FlowCell<dim>> &cells;
  const FlowBoundaries<dim> &boundaries;
  Element element;
  StokesSpace<dim> velocity, pressure;
  SaddlePoint system;
  SaddlePoint::Vector pressure_weights;                 ///< each unknown's share of the volume
  std::vector<typename Element::Viscosity> viscosities; ///< that the matrices hold
  double contrast = 0;
};

template <int dim>
Stokes<dim>::Stokes(const Forest<dim> &forest, const SimplexMesh<dim> &mesh,
                    const std::vector<FlowCell<dim>> &cells, const FlowBoundaries<dim> &boundaries,
                    double time) {
  const Phase phase("Stokes set-up");
  discretisation = std::make_unique<Discretisation>(forest, mesh, cells, boundaries, time);
}

template <int dim> Stokes<dim>::~Stokes() = default;

template <int dim>
unsigned Stokes<dim>::solve(const SaddlePointSettings &settings,
                            const std::vector<CellMaterial<dim>> &materials, double time,
                            Flow<dim> &flow, int &strength) {
  const Phase phase("Stokes assembly");
  return discretisation->solve(settings, materials, time, flow, strength);
}

template class Stokes<2>;
template class Stokes<3>;

} // namespace fluctus
