#pragma once

#include "hyperbolic/boundary_flux.h"
#include "hyperbolic/element.h"

#include <vector>

namespace fluctus {

/// The corrector stage of a step: what it starts from, and what the predictor has found.
template <typename Equation> struct Stage {
  static constexpr int dim = Equation::dim;
  using State = typename Equation::template State<double>;

  const Equation &equation;
  const SimplexMesh<dim> &mesh;
  double step;
  const std::vector<State> &start;
  const std::vector<State> &rates;
  const std::vector<State> &halfway;
  /// Beyond each boundary face, halfway through the step.
  const std::vector<Exterior<Equation>> &exteriors;

  /// Each node's part of an element's flux residual halfway through the step.
  ///
  /// The scheme distributes the residual at the start, and its change is shared equally. Upwinding
  /// the predicted states instead would feed the predictor's wiggles into the dissipation.
  template <typename Scheme, typename Number>
  [[nodiscard]] auto distribute(const Simplex<Number, dim> &geometry,
                                const std::array<Indices<Number>, dim + 1> &nodes) const {
    const auto states = gather_nodes<Number>(start, nodes);
    auto inertia = gather_nodes<Number>(rates, nodes);
    for (auto &rate : inertia)
      rate = geometry.node_mass() * rate;
    const Element element(equation, geometry, states);
    auto parts = Scheme::distribute(equation, element, inertia);

    const auto later = gather_nodes<Number>(halfway, nodes);
    const auto change = Element(equation, geometry, later).residual - element.residual;
    for (auto &part : parts)
      part += Number(1. / (dim + 1)) * change;
    return parts;
  }

  template <typename Number>
  static auto gather_nodes(const std::vector<State> &values,
                           const std::array<Indices<Number>, dim + 1> &nodes) {
    typename Element<Equation, Number>::States result;
    for (int i = 0; i <= dim; ++i)
      result[i] = gather<Number>(values.data(), nodes[i]);
    return result;
  }
};

} // namespace fluctus
