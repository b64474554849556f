#pragma once

#include "hyperbolic/stepping/layered_system.h"
#include "hyperbolic/stepping/scalar_updates.h"
#include "hyperbolic/stepping/stepper.h"

namespace fluctus {

/// Implicit residual distribution on space-time prisms.
///
/// One layer of prisms is positive only while no wave would send a part into the past. With two
/// (Csik and Deconinck 2002), the first is that thin. The second may then be as thick as wanted,
/// since the states between them are unknowns that can take parts.
template <typename Equation, int n_layers>
class SpaceTimeStepper final : public Stepper<Equation>, LayeredSystem<Equation, n_layers> {
  using Base = LayeredSystem<Equation, n_layers>;
  using Base::equation, Base::mesh, Base::space, Base::layers, Base::dim, Base::n;

public:
  using State = typename Base::State;
  using Amounts = typename Base::Amounts;
  using Outcome = typename Stepper<Equation>::Outcome;

  SpaceTimeStepper(const Discretisation<Equation> &space, double tolerance,
                   std::int64_t max_iterations)
      : Base(space), tolerance(tolerance), max_iterations(max_iterations),
        solver(*this, PseudoTime::Method::implicit, 1e3) {}

  Outcome advance(std::vector<State> &u, double time, double step,
                  const typename Stepper<Equation>::ExteriorsAt &exteriors) override {
    set_up(u, time, step, exteriors);
    Outcome outcome;
    if constexpr (n == 1)
      outcome.succeeded =
          space.scheme.keeps_bounds ? take_within_bounds(outcome) : take_whole(outcome);
    else
      outcome.succeeded = take_whole(outcome);
    if (outcome.succeeded) {
      space.refresh(layers.back().u, time + step);
      u.swap(layers.back().u);
    }
    return outcome;
  }

private:
  using Parts = typename Base::Parts;
  using Cell = Element<Equation, Simd>;

  /// Below this Courant number, no K+ of a prism's earlier nodes is positive on any simplex.
  static constexpr double shielding_courant_number = 0.25;

  /// Returns whether the residual has fallen far enough for the step to count.
  bool solve(const Scheme<Equation> &scheme, Outcome &outcome) {
    kernel = scheme.distribute_prism;
    solver.restart();
    const double first = solver.residual_norm();
    for (std::int64_t count = 0; count < max_iterations && solver.residual_norm() > tolerance;
         ++count, ++outcome.n_iterations)
      solver.step();
    outcome.leftover = solver.residual_norm() > tolerance ? solver.residual_norm() : 0;
    return solver.residual_norm() <= std::max(tolerance, 0.01 * first);
  }

  /// What the equations still lack goes to the result, so that conservation is exact.
  bool take_whole(Outcome &outcome) {
    if (!solve(space.scheme, outcome))
      return false;
    for_each_gain([&](std::uint32_t /*node*/, const Amounts &gain) { outcome.outflow -= gain; },
                  [&](std::uint32_t /*node*/, const Amounts &gain) { outcome.source += gain; });
    std::vector<State> &result = layers.back().u;
    for (std::uint32_t node = 0; node < result.size(); ++node) {
      for (int k = 0; k < n_layers * n; ++k)
        result[node][k % n] -=
            this->scales[k % n] * solver.residual()[node * n_layers * n + k] / mesh.mass[node];
      if (!is_admissible(equation, result[node]))
        outcome.failed_node = node;
    }
    return !parallel::any(outcome.failed_node.has_value());
  }

  /// Solves the step with N and with the scheme, and limits the one against the other.
  bool take_within_bounds(Outcome &outcome) {
    if (!solve(Schemes<Equation>::get(Narrow::name).thing, outcome))
      return false;
    const ScalarUpdate<dim> positive = scalar_update();
    std::ignore = solve(space.scheme, outcome); // however rough, the limiter can use it

    auto limiter = bound_limiter(space, *past, layers.back().exteriors, reach);
    if constexpr (Equation::has_source)
      for (std::uint32_t node = 0; node < past->size(); ++node)
        limiter.allow(node,
                      equation.with_source((*past)[node], (*past)[node],
                                           std::reduce(durations.begin(), durations.end()))[0]);
    const auto limited = limiter.limit(positive, scalar_update());
    for (std::size_t node = 0; node < past->size(); ++node)
      layers.back().u[node][0] = limited.values[node];
    outcome.outflow = {-limited.inflow};
    outcome.source = {limited.source};
    return true;
  }

  [[nodiscard]] ScalarUpdate<dim> scalar_update() const {
    ScalarUpdate<dim> update(mesh);
    for_each_gain([&](std::uint32_t node, const Amounts &gain) { update.inflow[node] += gain[0]; },
                  [&](std::uint32_t node, const Amounts &gain) { update.source[node] += gain[0]; });
    collect_exchanges(space, update, [&](const auto &geometry, const auto &nodes) {
      const auto states = this->gather_layers(nodes);
      const auto first = gather_nodes<Simd>(*past, nodes);
      Parts gains{};
      for (const Parts &parts : element_parts(geometry, nodes, states, Base::Form::exact))
        for (int i = 0; i <= dim; ++i)
          gains[i] -= parts[i];
      for (int l = -1; l < n_layers; ++l) {
        const Cell level(equation, geometry, l < 0 ? first : states[l]);
        const Simd weight = l < 0 ? durations[0] / 2 : layers[l].weight;
        for (int i = 0; i <= dim; ++i) {
          gains[i] += weight * level.own_flux(equation, i);
          if constexpr (Equation::has_source)
            gains[i] -= weight * geometry.node_mass() * equation.source(level.states[i]);
        }
      }
      for (int i = 0; i <= dim; ++i)
        gains[i][0] += geometry.node_mass() * (states.back()[i][0] - first[i][0]);
      return gains;
    });
    return update;
  }

  void set_up(const std::vector<State> &u, double time, double step,
              const typename Stepper<Equation>::ExteriorsAt &exteriors) {
    const auto survey = Survey<Equation>::of(equation, mesh, space.batches.node_sizes(), u);
    past = &u;
    reach = 1 + static_cast<int>(std::ceil(step / survey.shortest_crossing));
    durations.fill(step);
    if constexpr (n_layers == 2) {
      durations[0] = std::min(step / 2, shielding_courant_number * survey.shortest_crossing);
      durations[1] = step - durations[0];
    }
    for (int l = 0; l < n_layers; ++l) {
      time += durations[l];
      layers[l] = {u, time, exteriors(time),
                   (durations[l] + (l + 1 < n_layers ? durations[l + 1] : 0)) / 2};
      space.refresh(layers[l].u, time);
    }
    this->scales = component_scales(u, layers.back().exteriors, survey.fastest);
  }

  [[gnu::flatten]] std::array<Parts, n_layers>
  element_parts(const typename Base::Geometry &geometry, const typename Base::Nodes &nodes,
                const std::array<typename Base::States, n_layers> &states,
                typename Base::Form /*form*/) const override {
    const auto past_states = gather_nodes<Simd>(*past, nodes);
    std::array<Parts, n_layers> parts{};
    for (int l = 0; l < n_layers; ++l) {
      const Cell earlier(equation, geometry, l == 0 ? past_states : states[0]);
      const Cell later(equation, geometry, states[l]);
      const auto all = kernel(equation, {earlier, later, durations[l], l == 0});
      // In the first layer the earlier nodes' parts are zero, but for round-off.
      for (int i = 0; i <= dim; ++i) {
        parts[0][i] += all[i];
        parts[l][i] += all[dim + 1 + i];
      }
    }
    return parts;
  }

  /// The elements count the past's flux through a wall, which has to be taken back.
  [[nodiscard]] Amounts known_penalty(const BoundaryNode<Equation> &at) const override {
    return at.exterior.type == BoundaryType::wall ? durations[0] / 2 * at.penalty(*past)
                                                  : Amounts{};
  }

  /// Hands over what this rank's nodes gain in the step, through the boundary and from the source.
  template <typename Inflow, typename Source>
  void for_each_gain(const Inflow &inflow, const Source &source) const {
    const auto count = [&](const std::vector<State> &u, double weight, const auto &exteriors,
                           const auto &penalty) {
      for_each_boundary_node(equation, mesh, exteriors, [&](const auto &at) {
        inflow(at.node(), -(weight * at.own_flux(u[at.node()]) + penalty(at)));
      });
      if constexpr (Equation::has_source)
        for (std::uint32_t node = 0; node < u.size(); ++node)
          source(node, weight * mesh.local_mass[node] * equation.source(u[node]));
    };
    count(*past, durations[0] / 2, layers[0].exteriors,
          [&](const auto &at) { return known_penalty(at); });
    for (const auto &layer : layers)
      count(layer.u, layer.weight, layer.exteriors,
            [&](const auto &at) { return layer.weight * at.penalty(layer.u); });
  }

  double tolerance;
  std::int64_t max_iterations;
  PseudoTime solver;
  typename Scheme<Equation>::PrismKernel kernel = nullptr;
  int reach = 0; ///< how many rings of elements a signal crosses in the step
  const std::vector<State> *past = nullptr;
  std::array<double, n_layers> durations{};
};

} // namespace fluctus
