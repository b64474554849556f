#pragma once

#include "base/timing.h"
#include "hyperbolic/positivity_limiter.h"

#include <limits>

namespace fluctus {

/// The explicit two-stage residual distribution of Ricchiuto and Abgrall (2010), in mid-point form.
///
/// The first stage is a forward Euler step. The second distributes the time derivative that the
/// first has found together with the flux residual halfway through the step, which is second order.
template <typename Equation, typename Scheme, typename Number = Simd> class ExplicitStepper {
public:
  static constexpr int dim = Equation::dim;
  using State = typename Equation::template State<double>;
  using Exteriors = std::function<const std::vector<Exterior<Equation>> &(double time)>;

  struct Outcome {
    bool succeeded = false;
    /// A node of this rank that is to blame, if the step has failed.
    std::optional<std::uint32_t> failed_node;
    /// What has left through this rank's part of the boundary.
    State outflow{};
    /// Node updates that the limiter has worked on, on this rank.
    double n_limited = 0;
  };

  /// The mesh must not change while the stepper lives.
  ExplicitStepper(const Equation &equation, const SimplexMesh<dim> &mesh)
      : equation(equation), mesh(mesh), sizes(mesh.n_nodes(), -std::numeric_limits<double>::max()) {
    const Phase phase("simplex view");
    batches.reserve(mesh.simplices.size() / n_lanes<Number> + 1);
    for_each_batch<Number>(mesh.simplices.size(), [&](const Indices<Number> &simplices) {
      BatchNodes nodes;
      std::array<Vec<Number, dim>, dim + 1> points;
      for (int i = 0; i <= dim; ++i) {
        for (int l = 0; l < n_lanes<Number>; ++l)
          nodes[i][l] = mesh.simplices[simplices[l]][i];
        points[i] = gather<Number>(mesh.points.data(), nodes[i]);
      }
      const Number size = batches.emplace_back(Simplex<Number, dim>(points), nodes).geometry.size();
      for (const Indices<Number> &corner : nodes)
        for (int l = 0; l < n_lanes<Number>; ++l)
          sizes[corner[l]] = std::max(sizes[corner[l]], -lane(size, l));
    });
    mesh.exchange.max(sizes);
    std::ranges::transform(sizes, sizes.begin(), std::negate());
  }

  /// The size of the smallest simplex at each node.
  [[nodiscard]] const std::vector<double> &node_sizes() const { return sizes; }

  /// Moves `u` on by one step. If positivity needs a shorter one, it fails and leaves `u` as it was.
  Outcome advance(std::vector<State> &u, double time, double step, const Exteriors &exteriors) {
    Outcome outcome;
    rates.clear();
    if (!run({equation, mesh, step, u, u, rates, exteriors(time)}, outcome))
      return outcome;

    {
      const Phase phase("node update");
      rates.resize(u.size());
      halfway.resize(u.size());
      for (std::size_t node = 0; node < u.size(); ++node) {
        const State change = result[node] - u[node];
        rates[node] = 1 / step * change;
        halfway[node] = u[node] + 0.5 * change;
      }
    }
    outcome.succeeded =
        run({equation, mesh, step, u, halfway, rates, exteriors(time + step / 2)}, outcome);
    if (outcome.succeeded)
      u.swap(result);
    return outcome;
  }

private:
  using BatchNodes = std::array<Indices<Number>, dim + 1>;
  using Limiter = PositivityLimiter<Equation, Scheme>;

  struct Batch {
    Batch(const Simplex<Number, dim> &geometry, const BatchNodes &nodes)
        : geometry(geometry), nodes(nodes) {}
    Simplex<Number, dim> geometry;
    BatchNodes nodes;
  };

  /// Leaves the stage's admissible states in `result`, or returns false.
  bool run(const Stage<Equation> &stage, Outcome &outcome) {
    residuals.assign(mesh.n_nodes() + 1, State{});
    add_element_residuals(stage);
    outcome.outflow = stage.step * add_boundary_residuals(stage);
    {
      const Phase phase("exchange");
      mesh.exchange.sum(residuals);
    }
    if (update_nodes(stage))
      return true;

    const Phase phase("limiter");
    const typename Limiter::Outcome repair = Limiter(stage).repair(result);
    outcome.failed_node = repair.failed_node;
    outcome.outflow += stage.step * repair.outflow;
    outcome.n_limited += repair.n_marked;
    return repair.succeeded;
  }

  [[gnu::flatten, gnu::noinline]] void add_element_residuals(const Stage<Equation> &stage) {
    const Phase phase("residuals");
    // The lanes that only fill the last batch add to a spare node.
    BatchNodes last_targets = batches.empty() ? BatchNodes{} : batches.back().nodes;
    if (const auto used = static_cast<int>(mesh.simplices.size() % n_lanes<Number>); used > 0)
      for (Indices<Number> &corner : last_targets)
        std::fill(corner.begin() + used, corner.end(), mesh.n_nodes());

    for (const Batch &batch : batches) {
      const auto parts = stage.template distribute<Scheme>(batch.geometry, batch.nodes);
      const BatchNodes &targets = &batch == &batches.back() ? last_targets : batch.nodes;
      for (int i = 0; i <= dim; ++i)
        scatter<Scatter::add>(parts[i], targets[i], residuals.data());
    }
  }

  /// Puts the boundary's flux in place of the one that the elements have counted. Returns its sum.
  State add_boundary_residuals(const Stage<Equation> &stage) {
    const Phase phase("boundary");
    State outflow{};
    for (std::size_t index = 0; index < mesh.faces.size(); ++index) {
      const auto &face = mesh.faces[index];
      auto fluxes = stage.face_fluxes(index, stage.states);
      for (int i = 0; i < dim; ++i) {
        const State &u = stage.states[face.nodes[i]];
        outflow += face.area / dim * fluxes[i];
        fluxes[i] -= equation.flux(u, equation.primitive(u), face.normal);
      }
      const auto parts = face_integrals(fluxes, face.area);
      for (int i = 0; i < dim; ++i)
        residuals[face.nodes[i]] += parts[i];
    }
    return outflow;
  }

  /// Returns whether all nodes on all ranks are well clear of losing positivity.
  [[gnu::flatten]] bool update_nodes(const Stage<Equation> &stage) {
    const Phase phase("node update");
    result.resize(mesh.n_nodes());
    bool sound = true;
    for_each_batch<Number>(mesh.n_nodes(), [&](const Indices<Number> &nodes) {
      const auto before = gather<Number>(stage.start.data(), nodes);
      const auto after = before - stage.step / gather<Number>(mesh.mass.data(), nodes) *
                                      gather<Number>(residuals.data(), nodes);
      scatter<Scatter::assign>(after, nodes, result.data());
      sound = all_of(stays_above(equation, after, Limiter::alarm, before)) && sound;
    });
    return !parallel::any(!sound);
  }

  Equation equation;
  const SimplexMesh<dim> &mesh;
  std::vector<Batch> batches;
  std::vector<double> sizes;
  std::vector<State> residuals, result, halfway, rates;
};

} // namespace fluctus
