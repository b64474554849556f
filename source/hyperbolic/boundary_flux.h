#pragma once

#include "mesh/simplex_mesh.h"

#include <algorithm>
#include <cstdint>

namespace fluctus {

enum class BoundaryType : std::uint8_t { wall, inflow, outflow, periodic };

/// What lies beyond one boundary face at one time.
template <typename Equation> struct Exterior {
  BoundaryType type = BoundaryType::wall;
  /// At the face's nodes, for an inflow.
  std::array<typename Equation::template State<double>, Equation::dim> states{};
};

/// Harten, Lax and van Leer's flux through a unit normal.
template <typename Equation, typename State>
State hll_flux(const Equation &equation, const State &u, const State &beyond,
               const Coordinates<Equation::dim> &n) {
  const State v = equation.primitive(u), w = equation.primitive(beyond);
  const double speed = dot(equation.velocity(v), n), c = equation.sound_speed(v);
  const double speed_beyond = dot(equation.velocity(w), n), c_beyond = equation.sound_speed(w);
  const double in = std::min({speed - c, speed_beyond - c_beyond, 0.});
  const double out = std::max({speed + c, speed_beyond + c_beyond, 0.});
  const State flux = equation.flux(u, v, n);
  return flux + in / (out - in) * (out * (beyond - u) - (equation.flux(beyond, w, n) - flux));
}

/// The outward flux at each node of a boundary face, between the state there and one beyond.
///
/// Beyond a wall is the mirror image, which gives the pressure plus an acoustic penalty on the
/// normal velocity. Beyond an outflow is the state one cell inside: with the node's own state,
/// waves that enter would be differenced downwind, and grow.
template <typename Equation, typename Face, typename State>
std::array<State, Equation::dim> boundary_fluxes(const Equation &equation, const Face &face,
                                                 const Exterior<Equation> &exterior,
                                                 const std::vector<State> &u) {
  std::array<State, Equation::dim> fluxes;
  for (int i = 0; i < Equation::dim; ++i) {
    const State &own = u[face.nodes[i]];
    State beyond = exterior.states[i];
    if (exterior.type == BoundaryType::wall)
      beyond = equation.reflect(own, face.normal);
    else if (exterior.type == BoundaryType::outflow)
      beyond = u[face.inner[i]];
    fluxes[i] = hll_flux(equation, own, beyond, face.normal);
  }
  return fluxes;
}

/// The integrals over a face of each node's shape function times a linear function.
template <typename State, std::size_t count>
std::array<State, count> face_integrals(const std::array<State, count> &values, double area) {
  State sum{};
  for (const State &value : values)
    sum += value;
  std::array<State, count> result;
  for (std::size_t i = 0; i < count; ++i)
    result[i] = area / (count * (count + 1)) * (sum + values[i]);
  return result;
}

} // namespace fluctus
