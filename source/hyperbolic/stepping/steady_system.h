#pragma once

#include "hyperbolic/stepping/layered_system.h"

namespace fluctus {

/// The steady equations: the parts that a node gets add up to zero.
template <typename Equation> class SteadySystem final : public LayeredSystem<Equation, 1> {
  using Base = LayeredSystem<Equation, 1>;
  using Base::equation, Base::mesh, Base::space;

public:
  using State = typename Base::State;
  using Amounts = typename Base::Amounts;
  using Base::least_rate;

  SteadySystem(const Discretisation<Equation> &space, const std::vector<State> &u,
               const std::vector<Exterior<Equation>> &exteriors, const Survey<Equation> &survey)
      : Base(space) {
    this->layers[0] = {u, 0, exteriors, 1};
    if (survey.fastest > 0)
      least_rate = 1e-4 / survey.shortest_crossing;
  }

  [[nodiscard]] const std::vector<State> &state() const { return this->layers[0].u; }

  /// What leaves through this rank's boundary, and what its sources add, in unit time.
  [[nodiscard]] std::pair<Amounts, Amounts> outflow_and_source(const std::vector<State> &u) const {
    Amounts outflow{}, source{};
    for_each_boundary_node(equation, mesh, this->layers[0].exteriors, [&](const auto &at) {
      outflow += at.own_flux(u[at.node()]) + at.penalty(u);
    });
    if constexpr (Equation::has_source)
      for (std::size_t node = 0; node < u.size(); ++node)
        source += mesh.local_mass[node] * equation.source(u[node]);
    return {outflow, source};
  }

private:
  using Parts = typename Base::Parts;
  using Form = typename Base::Form;

  void prepare() override { space.recover_gradients(state(), gradients); }

  [[gnu::flatten]] std::array<Parts, 1>
  element_parts(const typename Base::Geometry &geometry, const typename Base::Nodes &nodes,
                const std::array<typename Base::States, 1> &states, Form form) const override {
    const Element<Equation, Simd> element(equation, geometry, states[0]);
    Parts inertia{};
    if constexpr (Equation::has_source)
      for (int i = 0; i <= Equation::dim; ++i)
        inertia[i] = -geometry.node_mass() * equation.source(states[0][i]);
    Parts parts = space.guarded(element, element, [&] {
      return form == Form::exact ? space.distribute(element, inertia, nodes, gradients)
                                 : space.scheme.linearised(equation, element, inertia, nullptr);
    });
    for (int i = 0; i <= Equation::dim; ++i)
      parts[i] += inertia[i];
    return {parts};
  }

  typename Discretisation<Equation>::Gradients gradients;
};

} // namespace fluctus
