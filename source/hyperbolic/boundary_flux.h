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

/// The outward flux at a node of a boundary face: Harten, Lax and van Leer's between the state and
/// the one beyond. It takes only what enters from an inflow. At a wall, where the state beyond is
/// the mirror image, it is the pressure plus an acoustic penalty on the normal velocity.
template <typename Equation, typename State>
State boundary_flux(const Equation &equation, const State &u, const Exterior<Equation> &exterior,
                    int node, const Coordinates<Equation::dim> &n) {
  const State v = equation.primitive(u), flux = equation.flux(u, v, n);
  if (exterior.type == BoundaryType::outflow)
    return flux;
  const State beyond =
      exterior.type == BoundaryType::wall ? equation.reflect(u, n) : exterior.states[node];
  const State w = equation.primitive(beyond);
  const double speed = dot(equation.velocity(v), n), c = equation.sound_speed(v);
  const double speed_beyond = dot(equation.velocity(w), n), c_beyond = equation.sound_speed(w);
  const double in = std::min({speed - c, speed_beyond - c_beyond, 0.});
  const double out = std::max({speed + c, speed_beyond + c_beyond, 0.});
  return flux + in / (out - in) * (out * (beyond - u) - (equation.flux(beyond, w, n) - flux));
}

template <typename Equation, typename States>
States boundary_fluxes(const Equation &equation, States states, const Exterior<Equation> &exterior,
                       const Coordinates<Equation::dim> &n) {
  for (int i = 0; i < Equation::dim; ++i)
    states[i] = boundary_flux(equation, states[i], exterior, i, n);
  return states;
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
