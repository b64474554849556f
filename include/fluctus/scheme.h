#pragma once

#include <fluctus/number.h>
#include <fluctus/parameters.h>

/// A distribution scheme splits the residual of a triangle or tetrahedron among its nodes, for any
/// hyperbolic equation. It is a type with
///
///     static constexpr int order = 2;             // 1: forward Euler; 2: predictor and corrector
///     static constexpr double step_factor = 1;    // optional: on the time step, up to 1
///     explicit MyScheme(const fluctus::Parameters &);
///     template <typename Element> typename Element::Parts distribute(const Element &) const;
///
/// that a plugin offers by
///
///     fluctus::add_scheme<MyScheme>(plugin, "name", "What it is.");
///
/// A node loses its part: mass times du/dt = -part. The parts should add up to the residual;
/// whatever they lack is shared equally, so that every scheme conserves.
///
/// An `Element` has
///
///     dim, n_nodes, n_components          constants
///     Number                              see number.h
///     Vector, State, Parts                std::arrays of dim and n_components Numbers, and States
///     Number volume()
///     Vector normal(int node)             the volume times the gradient of its shape function
///     State state(int node)               the conserved quantities
///     State deviation(int node)           that less the element's mean; zero for a lake at rest
///     State residual()                    the integral of div f - s, and with order 2 of du/dt too
///     Number wave_speed()                 of the fastest signal
///     State jacobian(int node, State x)   K x, with K the flux's Jacobian along the node's normal
///     State upwind(int node, State x)     K+ x, with K+ the part of K that runs towards the node
///     State solve(State x)                x divided by the sum of all K+

#include "plugins/scheme_extension.h"
