#pragma once

#include "hyperbolic/element.h"

namespace fluctus {

/// The robust default. LDA distributes the residual of smooth flow, and N takes over at jumps.
/// N alone breaks strong shocks that run along the mesh (the carbuncle), so inside those the
/// limited Lax-Friedrichs scheme takes over in turn.
struct Blended {
  static constexpr const char *description =
      "residual distribution: LDA, with N at jumps and limited Lax-Friedrichs in shocks";

  /// Each node's part of the element's residual, given the nodes' mass times time derivative.
  template <typename Equation, typename Number>
  static auto distribute(const Equation &equation, const Element<Equation, Number> &element,
                         const typename Element<Equation, Number>::States &inertia) {
    const ElementWaves<Equation, Number> waves(equation, element, inertia);
    auto parts = lda(waves);
    blend_in_n(waves, element, parts);
    blend_in_limited_lax_friedrichs(waves, element, parts);
    return waves.to_states(parts, element.residual);
  }

private:
  /// Jumps below about 1/20 of the state get only a share of N, so smooth flow stays second order.
  static constexpr double jump_gain = 20;
  /// Weights below this are dropped, and with them the work for whole batches.
  static constexpr double negligible = 0.01;
  static constexpr double tiny = 1e-150;

  template <typename Number> static Number weight(const Number &sensor) {
    return min(max(sensor - negligible, Number(0.)), Number(1.));
  }

  /// LDA on the space-time residual. Taking the mean inertia back leaves the lumped mass matrix.
  template <typename Waves> static typename Waves::Parts lda(const Waves &waves) {
    const auto solved = waves.inverse * waves.total;
    typename Waves::Parts parts;
    for (int i = 0; i < Waves::n_nodes; ++i)
      parts[i] = waves.upwind[i] * solved - waves.mean_inertia;
    return parts;
  }

  /// The conservative N scheme (Csik, Ricchiuto and Deconinck 2002), by a B scheme's weight: the
  /// space-time residual against the size of N's parts. Carried waves have weights of their own.
  template <typename Waves, typename Element>
  static void blend_in_n(const Waves &waves, const Element &element, typename Waves::Parts &parts) {
    using Number = typename Waves::Number;
    using Linear = typename Waves::Linear;
    constexpr int n = Waves::n_nodes;

    auto weights = Linear::largest_sizes(waves.deviations);
    const Number scale = jump_gain / (element.mean[0] * waves.linear.sound_speed);
    Number any = 0.;
    for (Number &w : weights.values)
      any += w = weight(scale * w);
    if (!any_of(any > 0.))
      return;

    auto inflow = waves.flux;
    for (int i = 0; i < n; ++i)
      inflow -= waves.upwind[i] * waves.deviations[i];
    inflow = waves.inverse * inflow;

    // The residual is taken with each node's own time derivative. In one dimension that compares
    // neighbouring slopes, as a TVD limiter does.
    typename Waves::Parts narrow, residuals;
    decltype(weights) sizes{};
    for (int i = 0; i < n; ++i) {
      narrow[i] = waves.upwind[i] * (waves.deviations[i] + inflow);
      sizes += Linear::largest_sizes(std::array{narrow[i]});
      residuals[i] = waves.flux + Number(n) * waves.inertia[i];
    }
    const auto roughness = Linear::largest_sizes(residuals);
    for (int g = 0; g < Linear::n_groups; ++g)
      weights[g] *= weight(roughness[g] / (sizes[g] + tiny) - 0.25);

    for (int i = 0; i < n; ++i)
      for (int c = 0; c < Linear::size; ++c)
        parts[i][c] += weights[Linear::group(c)] * (narrow[i][c] - parts[i][c]);
  }

  /// Struijs's PSI limiter on the Lax-Friedrichs scheme, wave by wave across the shock (Abgrall
  /// 2006).
  template <typename Waves, typename Element>
  static void blend_in_limited_lax_friedrichs(const Waves &waves, const Element &element,
                                              typename Waves::Parts &parts) {
    using Number = typename Waves::Number;
    using Families = typename Waves::Linear::Families;
    constexpr int n = Waves::n_nodes;

    const Number strength = 2. * element.shock_jump(), shock = weight(strength * strength);
    if (!any_of(shock > 0.))
      return;

    const auto gradient = element.shock_gradient();
    const Families families{1. / (norm(gradient) + tiny) * gradient};
    const Number dissipation =
        (norm(waves.linear.velocity) + waves.linear.sound_speed) * element.longest_normal();

    std::array<typename Families::Weights, n> shares{};
    typename Families::Weights sums{};
    for (int i = 0; i < n; ++i) {
      shares[i] = families.products(waves.inertia[i] + Number(1. / n) * waves.flux +
                                        dissipation * waves.deviations[i],
                                    waves.total);
      for (Number &share : shares[i].values)
        share = max(share, Number(tiny * tiny));
      sums += shares[i];
    }
    for (int f = 0; f < Families::count; ++f) {
      const Number inverse = 1. / sums[f];
      for (int i = 0; i < n; ++i)
        shares[i][f] *= inverse;
    }
    for (int i = 0; i < n; ++i)
      parts[i] += shock * (families.scaled(shares[i], waves.total) - waves.inertia[i] - parts[i]);
  }
};

} // namespace fluctus
