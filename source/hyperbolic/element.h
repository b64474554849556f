#pragma once

#include "base/simd.h"
#include "mesh/simplex.h"

namespace fluctus {

/// One simplex, or one in each lane, with a state at each node.
template <typename Equation, typename Number> struct Element {
  static constexpr int dim = Equation::dim;
  static constexpr int n_nodes = dim + 1;
  using State = typename Equation::template State<Number>;
  using States = std::array<State, n_nodes>;

  Element(const Equation &equation, const Simplex<Number, dim> &geometry, const States &states)
      : geometry(geometry), states(states) {
    for (int i = 0; i < n_nodes; ++i) {
      primitives[i] = equation.primitive(states[i]);
      residual += equation.flux(states[i], primitives[i], geometry.normals[i]);
      mean += states[i];
    }
    mean = Number(1. / n_nodes) * mean;
  }

  const Simplex<Number, dim> &geometry;
  const States &states;
  States primitives;
  State mean{};
  /// The contour integral of the interpolated flux.
  State residual{};

  [[nodiscard]] Number longest_normal() const {
    Number square = 0.;
    for (const auto &normal : geometry.normals)
      square = max(square, dot(normal, normal));
    return sqrt(square);
  }

  /// (max - min) / (max + min) of the positive quantity that jumps at shocks alone.
  [[nodiscard]] Number shock_jump() const {
    Number lowest = shock_value(0), highest = lowest;
    for (int i = 1; i < n_nodes; ++i) {
      lowest = min(lowest, shock_value(i));
      highest = max(highest, shock_value(i));
    }
    return (highest - lowest) / (highest + lowest);
  }

  /// Its gradient, times the volume.
  [[nodiscard]] Vec<Number, dim> shock_gradient() const {
    Vec<Number, dim> sum{};
    for (int i = 1; i < n_nodes; ++i)
      sum += (shock_value(i) - shock_value(0)) * geometry.normals[i];
    return sum;
  }

private:
  [[nodiscard]] const Number &shock_value(int node) const {
    return primitives[node][Equation::shock_component];
  }
};

/// An element in the amplitudes of the waves of its mean state: what upwind schemes work on.
template <typename Equation, typename NumberType> struct ElementWaves {
  using Number = NumberType;
  using Linear = typename Equation::template Waves<Number>;
  using Amplitudes = typename Linear::Amplitudes;
  static constexpr int n_nodes = Equation::dim + 1;
  using Parts = std::array<Amplitudes, n_nodes>;

  ElementWaves(const Equation &equation, const Element<Equation, Number> &element,
               const Parts &node_inertia)
      : linear(equation.linearise(element.mean)), upwind(upwind_matrices(element.geometry)),
        inverse(upwind), flux(linear.amplitudes(element.residual)) {
    for (int i = 0; i < n_nodes; ++i) {
      deviations[i] = linear.amplitudes(element.states[i] - element.mean);
      inertia[i] = linear.amplitudes(node_inertia[i]);
      mean_inertia += inertia[i];
    }
    total = flux + mean_inertia;
    mean_inertia = Number(1. / n_nodes) * mean_inertia;
  }

  /// Back to conserved quantities. The last node takes the rest, whatever round-off the waves have.
  [[nodiscard]] Parts to_states(Parts parts, const Amplitudes &residual) const {
    parts.back() = residual;
    for (int i = 0; i + 1 < n_nodes; ++i) {
      parts[i] = linear.change(parts[i]);
      parts.back() -= parts[i];
    }
    return parts;
  }

  Linear linear;
  std::array<typename Linear::Upwind, n_nodes> upwind; ///< K+ of each node
  typename Linear::InverseSum inverse;                 ///< of their sum
  Amplitudes flux;                                     ///< the flux residual
  Amplitudes total;                                    ///< the space-time residual
  Amplitudes mean_inertia{};
  Parts inertia;    ///< each node's mass times its time derivative
  Parts deviations; ///< of each node's state from the mean

private:
  [[nodiscard]] auto upwind_matrices(const Simplex<Number, Equation::dim> &geometry) const {
    std::array<typename Linear::Upwind, n_nodes> matrices;
    for (int i = 0; i < n_nodes; ++i)
      matrices[i] = linear.upwind(geometry.normals[i]);
    return matrices;
  }
};

} // namespace fluctus
