#pragma once

#include "two_phase/materials.h"

#include <vector>

namespace fluctus {

/// The Taylor-Hood element on a box. Velocity unknowns are numbered by site, then by direction, and
/// pressure unknowns by corner. Matrices are stored row by row.
template <int dim> class StokesElement {
public:
  static constexpr int n_sites = QuadraticCell<dim>::n_points;
  static constexpr int n_velocities = dim * n_sites;
  static constexpr int n_pressures = 1 << dim;
  using Viscosity = typename CellMaterial<dim>::Viscosity;
  using Load = Vec<double, n_velocities>;

  StokesElement();

  /// The integrals of 2 eta eps(u) : eps(w).
  [[nodiscard]] std::vector<double> viscous(const FlowCell<dim> &cell,
                                            const Viscosity &viscosity) const;

  /// Those of -q div u.
  [[nodiscard]] std::vector<double> divergence(const FlowCell<dim> &cell) const;

  /// Those of p q / (2 eta), which is spectrally like the Schur complement.
  [[nodiscard]] std::vector<double> pressure_mass(const FlowCell<dim> &cell,
                                                  const Viscosity &viscosity) const;

  [[nodiscard]] Load load(const FlowCell<dim> &cell, const CellMaterial<dim> &material) const;

  /// Adds the push of an outside pressure on one side.
  void add_pressure(const FlowCell<dim> &cell, unsigned side, const Expression &pressure,
                    double time, Load &load) const;

  /// The integral of a site's shape function over the unit cell, by Simpson's rule.
  static double site_weight(unsigned site);

private:
  [[nodiscard]] Coordinates<dim> gradient(const FlowCell<dim> &cell, int q, int site) const;

  /// At each Gauss point of the unit cell.
  std::array<typename QuadraticCell<dim>::Values, n_sites> shapes;
  std::array<std::array<Coordinates<dim>, n_sites>, n_sites> gradients;
};

} // namespace fluctus
