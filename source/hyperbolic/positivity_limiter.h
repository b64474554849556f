#pragma once

#include "hyperbolic/admissibility.h"
#include "hyperbolic/stage.h"

#include <algorithm>
#include <optional>

namespace fluctus {

/// Repairs a step at the nodes where it comes near to losing positivity, by convex limiting
/// (Guermond, Nazarov, Popov and Tomas 2018), element by element.
///
/// The first-order Lax-Friedrichs update is a convex combination of admissible states if the step
/// is short enough. The step is that update plus corrections that add up to zero in each element.
/// A node's result is the mean, by mass, of what each element's correction alone would make of it.
/// So scaling each element's correction until that is admissible keeps both positivity and
/// conservation. Only the elements round marked nodes are touched; if that brings a neighbour
/// into trouble, it is marked too.
template <typename Equation, typename Scheme> class PositivityLimiter {
public:
  using State = typename Equation::template State<double>;

  /// A node is marked when a step leaves it with less than this part of something positive.
  static constexpr double alarm = 0.5;
  /// A marked node keeps at least this part of what the first-order update gives it.
  static constexpr double kept = 0.5;

  struct Outcome {
    /// A node of this rank where even the first-order update fails.
    std::optional<std::uint32_t> failed_node;
    bool succeeded = false;
    double n_marked = 0;
    /// What the repair adds to this rank's outward boundary flux.
    State outflow{};
  };

  explicit PositivityLimiter(const Stage<Equation> &stage)
      : stage(stage), mesh(stage.mesh), marked(mesh.n_nodes()) {}

  Outcome repair(std::vector<State> &result) {
    const std::vector<State> unlimited = result;
    Outcome outcome;
    while (mark(result)) {
      collect_corrections();
      outcome.failed_node = find_failure();
      if (parallel::any(outcome.failed_node.has_value()))
        return outcome;
      outcome.outflow = limit_boundary_corrections();
      apply(unlimited, result);
    }
    for (std::uint32_t node = 0; node < marked.size(); ++node) {
      outcome.n_marked += marked[node] * mesh.local_mass[node] / mesh.mass[node];
      if (!is_admissible(stage.equation, result[node]))
        outcome.failed_node = node;
    }
    outcome.succeeded = !parallel::any(outcome.failed_node.has_value());
    return outcome;
  }

private:
  static constexpr int dim = Equation::dim;
  using Nodes = typename SimplexMesh<dim>::Nodes;

  struct Correction {
    Nodes nodes;
    double node_mass;
    std::array<State, dim + 1> amounts; ///< of each component, for each node
  };

  /// Returns whether any rank has found more.
  bool mark(const std::vector<State> &result) {
    bool found = false;
    for (std::size_t node = 0; node < marked.size(); ++node)
      if (marked[node] == 0 &&
          !stays_above(stage.equation, result[node], alarm, stage.start[node])) {
        marked[node] = 1;
        found = true;
      }
    mesh.exchange.max(marked);
    return parallel::any(found);
  }

  template <typename Range> [[nodiscard]] bool touches_mark(const Range &nodes) const {
    return std::ranges::any_of(nodes, [&](std::uint32_t node) { return marked[node] != 0; });
  }

  [[nodiscard]] double fastest_signal(const Element<Equation, double> &element) const {
    double speed = 0;
    for (const State &v : element.primitives)
      speed = std::max(speed, norm(stage.equation.velocity(v)) + stage.equation.sound_speed(v));
    return speed;
  }

  /// The Galerkin flux from an element's inside to a node. Over the nodes it adds up to zero.
  [[nodiscard]] State inner_flux(const Element<Equation, double> &element, int node) const {
    State sum{};
    for (int j = 0; j <= dim; ++j)
      sum += stage.equation.flux(element.states[j], element.primitives[j],
                                 element.geometry.normals[node]);
    return 1. / (dim + 1) * sum;
  }

  /// Finds the first-order update of the marked nodes, and the corrections round them.
  void collect_corrections() {
    corrections.clear();
    first_order.assign(mesh.n_nodes(), State{});
    for (const Nodes &nodes : mesh.simplices) {
      if (!touches_mark(nodes))
        continue;
      const Simplex<double, dim> geometry = mesh.geometry(nodes);
      std::array<Indices<double>, dim + 1> indices;
      std::ranges::transform(nodes, indices.begin(),
                             [](auto node) { return Indices<double>{node}; });
      const auto parts = stage.template distribute<Scheme>(geometry, indices);

      const auto start = mesh.values_at(nodes, stage.start),
                 now = mesh.values_at(nodes, stage.halfway);
      const Element<Equation, double> low(stage.equation, geometry, start);
      const Element<Equation, double> high(stage.equation, geometry, now);
      const double dissipation = low.longest_normal() * fastest_signal(low);
      Correction correction{nodes, geometry.node_mass(), {}};
      for (int i = 0; i <= dim; ++i) {
        const State low_gain = inner_flux(low, i) - dissipation * (start[i] - low.mean);
        const State high_gain = inner_flux(high, i) - (parts[i] - 1. / (dim + 1) * high.residual);
        first_order[nodes[i]] += stage.step * low_gain;
        correction.amounts[i] = stage.step * (high_gain - low_gain);
      }
      corrections.push_back(correction);
    }

    local_boundary_corrections.assign(mesh.n_nodes(), State{});
    for (std::size_t index = 0; index < mesh.faces.size(); ++index) {
      const auto &face = mesh.faces[index];
      if (!touches_mark(face.nodes))
        continue;
      const auto fluxes = [&](const std::vector<State> &u) {
        return boundary_fluxes(stage.equation, face, stage.exteriors[index], u);
      };
      const auto low = fluxes(stage.start), high = face_integrals(fluxes(stage.halfway), face.area);
      for (int i = 0; i < dim; ++i) {
        const State low_loss = face.area / dim * low[i];
        first_order[face.nodes[i]] -= stage.step * low_loss;
        local_boundary_corrections[face.nodes[i]] += stage.step * (low_loss - high[i]);
      }
    }

    mesh.exchange.sum(first_order);
    for (std::size_t node = 0; node < marked.size(); ++node)
      if (marked[node] != 0)
        first_order[node] = stage.start[node] + 1 / mesh.mass[node] * first_order[node];
  }

  [[nodiscard]] std::optional<std::uint32_t> find_failure() const {
    for (std::uint32_t node = 0; node < marked.size(); ++node)
      if (marked[node] != 0 && !is_admissible(stage.equation, first_order[node]))
        return node;
    return std::nullopt;
  }

  /// Adds to the first-order update as much as it bears of the correction to the boundary flux.
  /// That has no partner to balance, so what is held back is booked as outflow, and returned.
  State limit_boundary_corrections() {
    std::vector<State> whole = local_boundary_corrections;
    mesh.exchange.sum(whole);
    State outflow{};
    for (std::size_t node = 0; node < marked.size(); ++node) {
      if (marked[node] == 0)
        continue;
      const State change = 1 / mesh.mass[node] * whole[node];
      const double part = admissible_part(stage.equation, first_order[node], change, kept);
      first_order[node] += part * change;
      outflow += (1 - part) / stage.step * local_boundary_corrections[node];
    }
    return outflow;
  }

  void apply(const std::vector<State> &unlimited, std::vector<State> &result) const {
    // Marked nodes add what is let through; the others give back what is not.
    std::vector<State> sums(mesh.n_nodes());
    for (const auto &[nodes, node_mass, amounts] : corrections) {
      double part = 1;
      for (int i = 0; i <= dim; ++i)
        if (marked[nodes[i]] != 0)
          part = std::min(part, admissible_part(stage.equation, first_order[nodes[i]],
                                                1 / node_mass * amounts[i], kept));
      for (int i = 0; i <= dim; ++i)
        sums[nodes[i]] += (marked[nodes[i]] != 0 ? part : part - 1) * amounts[i];
    }
    mesh.exchange.sum(sums);
    for (std::size_t node = 0; node < marked.size(); ++node)
      result[node] =
          (marked[node] != 0 ? first_order : unlimited)[node] + 1 / mesh.mass[node] * sums[node];
  }

  const Stage<Equation> &stage;
  const SimplexMesh<dim> &mesh;
  std::vector<double> marked; ///< 0 or 1
  std::vector<Correction> corrections;
  std::vector<State> first_order;
  std::vector<State> local_boundary_corrections;
};

} // namespace fluctus
