#pragma once

#include "base/simd.h"
#include "mesh/simplex.h"

namespace fluctus {

/// One simplex, or one in each lane, as a distribution scheme sees it.
template <typename Equation, typename Number> struct Element {
  static constexpr int n_nodes = Equation::dim + 1;
  using State = typename Equation::template State<Number>;
  using States = std::array<State, n_nodes>;

  Element(const Equation &equation, const Simplex<Number, Equation::dim> &geometry,
          const States &states)
      : geometry(geometry), states(states) {
    for (int i = 0; i < n_nodes; ++i) {
      primitives[i] = equation.primitive(states[i]);
      residual += equation.flux(states[i], primitives[i], geometry.normals[i]);
      mean += Number(1. / n_nodes) * states[i];
    }
  }

  const Simplex<Number, Equation::dim> &geometry;
  const States &states;
  States primitives;
  State mean{};
  /// The contour integral of the interpolated flux.
  State residual{};

  /// The Lax-Friedrichs coefficient: no upwind matrix of any node's state is larger.
  [[nodiscard]] Number dissipation(const Equation &equation) const {
    Number speed = 0., normal = 0.;
    for (int i = 0; i < n_nodes; ++i) {
      speed = max(speed, norm(equation.velocity(primitives[i])) + equation.sound_speed(primitives[i]));
      normal = max(normal, dot(geometry.normals[i], geometry.normals[i]));
    }
    return speed * sqrt(normal);
  }

  /// (max - min) / (max + min) of a positive primitive component.
  [[nodiscard]] Number jump(int component) const {
    Number lowest = primitives[0][component], highest = lowest;
    for (int i = 1; i < n_nodes; ++i) {
      lowest = min(lowest, primitives[i][component]);
      highest = max(highest, primitives[i][component]);
    }
    return (highest - lowest) / (highest + lowest);
  }
};

} // namespace fluctus
