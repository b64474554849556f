#pragma once

#include "hyperbolic/boundary_flux.h"
#include "hyperbolic/element.h"

#include <functional>
#include <span>

namespace fluctus {

/// The data of one Runge-Kutta stage: it moves `start` on by `step`, with the fluxes of `states`.
template <typename Equation> struct Stage {
  using State = typename Equation::template State<double>;
  using Face = typename SimplexMesh<Equation::dim>::BoundaryFace;

  const Equation &equation;
  const SimplexMesh<Equation::dim> &mesh;
  double step;
  const std::vector<State> &start;
  const std::vector<State> &states;
  /// The time derivative as the stage before found it; empty in the first.
  const std::vector<State> &rates;
  /// Beyond each boundary face, at the time of `states`.
  const std::vector<Exterior<Equation>> &exteriors;

  /// Each node's part of an element's flux residual.
  template <typename Scheme, typename Number>
  [[nodiscard]] auto distribute(const Simplex<Number, Equation::dim> &geometry,
                                const std::array<Indices<Number>, Equation::dim + 1> &nodes) const {
    typename Element<Equation, Number>::States values, inertia{};
    for (int i = 0; i <= Equation::dim; ++i) {
      values[i] = gather<Number>(states.data(), nodes[i]);
      if (!rates.empty())
        inertia[i] = geometry.node_mass() * gather<Number>(rates.data(), nodes[i]);
    }
    return Scheme::distribute(equation, Element<Equation, Number>(equation, geometry, values), inertia);
  }

  /// The outward flux at each node of a boundary face, for the states `u`.
  [[nodiscard]] std::array<State, Equation::dim> face_fluxes(std::size_t index,
                                                             const std::vector<State> &u) const {
    const Face &face = mesh.faces[index];
    std::array<State, Equation::dim> fluxes;
    for (int i = 0; i < Equation::dim; ++i)
      fluxes[i] = boundary_flux(equation, u[face.nodes[i]], exteriors[index], i, face.normal);
    return fluxes;
  }
};

} // namespace fluctus
