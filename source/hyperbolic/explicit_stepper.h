#pragma once

#include "hyperbolic/positivity_limiter.h"
#include "hyperbolic/simplex_batches.h"

#include <functional>

namespace fluctus {

/// Explicit, second-order residual distribution in two stages, after Ricchiuto and Abgrall (2010).
///
/// The predictor finds the time derivative. The corrector distributes it together with the flux
/// residual. The predictor is Galerkin's, because an upwind one is not consistent node by node
/// where diagonals alternate, and the whole step would be first order there.
template <typename Equation, typename Scheme, typename Number = Simd> class ExplicitStepper {
public:
  static constexpr int dim = Equation::dim;
  using State = typename Equation::template State<double>;
  using Exteriors = std::vector<Exterior<Equation>>;

  struct Outcome {
    bool succeeded = false;
    /// A node of this rank that is to blame, if the step has failed.
    std::optional<std::uint32_t> failed_node;
    /// What has left through this rank's part of the boundary.
    State outflow{};
    /// The nodes that the limiter has worked on, on this rank.
    double n_limited = 0;
  };

  /// The mesh must not change while the stepper lives.
  ExplicitStepper(const Equation &equation, const SimplexMesh<dim> &mesh)
      : equation(equation), mesh(mesh), batches(mesh) {}

  [[nodiscard]] const std::vector<double> &node_sizes() const { return batches.node_sizes(); }

  /// Moves `u` on by one step. If positivity needs a shorter one, it fails and leaves `u` as it
  /// was.
  Outcome advance(std::vector<State> &u, double time, double step,
                  const std::function<const Exteriors &(double time)> &exteriors) {
    predict(u, step, exteriors(time));
    const Stage<Equation> stage{
        equation, mesh, step, u, rates, halfway, exteriors(time + step / 2)};
    Outcome outcome{true, {}, step * sum_residuals(stage), 0};

    if (!update(u, step)) {
      const Phase phase("limiter");
      const auto repair = Limiter(stage).repair(result);
      outcome = {repair.succeeded, repair.failed_node, outcome.outflow + step * repair.outflow,
                 repair.n_marked};
    }
    if (outcome.succeeded)
      u.swap(result);
    return outcome;
  }

private:
  using Limiter = PositivityLimiter<Equation, Scheme>;
  using Geometry = Simplex<Number, dim>;
  using Nodes = typename SimplexBatches<dim, Number>::Nodes;

  /// Sets `rates` and `halfway`.
  void predict(const std::vector<State> &u, double step, const Exteriors &exteriors) {
    const Phase phase("predictor");
    batches.assemble(rates, [&](const Geometry &geometry, const Nodes &nodes) {
      const auto states = Stage<Equation>::template gather_nodes<Number>(u, nodes);
      typename Element<Equation, Number>::States parts;
      parts.fill(Number(1. / (dim + 1)) * Element(equation, geometry, states).residual);
      return parts;
    });
    close_residuals(u, exteriors, rates);

    // Only fluxes are taken from the halfway states, so holding one back costs no conservation.
    halfway.resize(u.size());
    for_each_batch<Number>(u.size(), [&](const Indices<Number> &nodes) {
      const auto start = gather<Number>(u.data(), nodes);
      const auto rate =
          -1. / gather<Number>(mesh.mass.data(), nodes) * gather<Number>(rates.data(), nodes);
      const auto change = Number(step / 2) * rate;
      scatter<Scatter::assign>(rate, nodes, rates.data());
      scatter<Scatter::assign>(start + admissible_part(equation, start, change, 0.5) * change,
                               nodes, halfway.data());
    });
  }

  /// Sets `residuals`, and returns this rank's outward flux.
  State sum_residuals(const Stage<Equation> &stage) {
    const Phase phase("residuals");
    batches.assemble(residuals, [&](const Geometry &geometry, const Nodes &nodes) {
      return stage.template distribute<Scheme>(geometry, nodes);
    });
    return close_residuals(halfway, stage.exteriors, residuals);
  }

  /// Puts the boundary's flux in place of the one that the elements have counted, and adds the
  /// other ranks' parts. Returns this rank's outward flux.
  State close_residuals(const std::vector<State> &u, const Exteriors &exteriors,
                        std::vector<State> &sums) const {
    State outflow{};
    {
      const Phase phase("boundary");
      for (std::size_t index = 0; index < mesh.faces.size(); ++index) {
        const auto &face = mesh.faces[index];
        const auto states = mesh.values_at(face.nodes, u);
        auto fluxes = boundary_fluxes(equation, face, exteriors[index], u);
        for (int i = 0; i < dim; ++i) {
          outflow += face.area / dim * fluxes[i];
          fluxes[i] -= equation.flux(states[i], equation.primitive(states[i]), face.normal);
        }
        const auto parts = face_integrals(fluxes, face.area);
        for (int i = 0; i < dim; ++i)
          sums[face.nodes[i]] += parts[i];
      }
    }
    const Phase phase("exchange");
    mesh.exchange.sum(sums);
    return outflow;
  }

  /// Sets `result`, and returns whether all nodes on all ranks are well clear of losing positivity.
  bool update(const std::vector<State> &u, double step) {
    const Phase phase("node update");
    result.resize(u.size());
    bool sound = true;
    for_each_batch<Number>(u.size(), [&](const Indices<Number> &nodes) {
      const auto before = gather<Number>(u.data(), nodes);
      const auto after = before - step / gather<Number>(mesh.mass.data(), nodes) *
                                      gather<Number>(residuals.data(), nodes);
      scatter<Scatter::assign>(after, nodes, result.data());
      sound = all_of(stays_above(equation, after, Limiter::alarm, before)) && sound;
    });
    return !parallel::any(!sound);
  }

  Equation equation;
  const SimplexMesh<dim> &mesh;
  SimplexBatches<dim, Number> batches;
  std::vector<State> rates, halfway, residuals, result;
};

} // namespace fluctus
