#pragma once

#include "hyperbolic/element.h"

namespace fluctus {

struct Blended {
  static constexpr const char *description =
      "residual distribution: LDA, with N at contacts and limited Lax-Friedrichs in shocks";

  template <typename Equation, typename Number>
  static auto distribute(const Equation &equation, const Element<Equation, Number> &element,
                         const typename Element<Equation, Number>::States &inertia) {
    constexpr int n = Equation::dim + 1;
    using State = typename Equation::template State<Number>;
    using Waves = typename Equation::template Waves<Number>;
    using Weights = typename Waves::Families::Weights;
    const auto &normals = element.geometry.normals;
    const Waves waves = equation.linearise(element.mean);

    std::array<typename Waves::Upwind, n> k;
    std::array<State, n> deviation, rate, parts;
    const State flux = waves.amplitudes(element.residual);
    State total = flux;
    for (int i = 0; i < n; ++i) {
      k[i] = waves.upwind(normals[i]);
      deviation[i] = waves.amplitudes(element.states[i] - element.mean);
      rate[i] = waves.amplitudes(inertia[i]);
      total += rate[i];
    }
    const typename Waves::InverseSum inverse(k);
    const State lda = inverse * total;
    for (int i = 0; i < n; ++i)
      parts[i] = k[i] * lda;

    Vec<Number, Equation::dim> direction{};
    for (int i = 0; i < n; ++i)
      direction += (element.primitives[i][Equation::shock_component] - element.primitives[0][Equation::shock_component]) * normals[i];
    if (TUNE[3] == 1) direction = waves.velocity;
    const typename Waves::Families families{1. / (norm(direction) + 1e-150) * direction};

    {
      const Number contact = min(Number(1.), TUNE[1] * element.jump(Equation::contact_component));
      State inflow = flux;
      for (int i = 0; i < n; ++i)
        inflow -= k[i] * deviation[i];
      inflow = inverse * inflow;
      std::array<State, n> narrow;
      Number sum = 1e-150, sum_s = 1e-150;
      Weights sums{};
      for (int i = 0; i < n; ++i) {
        narrow[i] = rate[i] + k[i] * (deviation[i] + inflow);
        sum += norm(narrow[i]);
        sum_s += abs(narrow[i][n]);
        const Weights p = families.products(narrow[i], narrow[i]);
        for (int f = 0; f < Waves::Families::count; ++f) sums[f] += sqrt(abs(p[f]));
      }
      Weights w;
      const Weights p = families.products(total, total);
      for (int f = 0; f < Waves::Families::count; ++f) {
        w[f] = contact * norm(total) / sum;
        if (TUNE[4] == 1) w[f] = contact * min(Number(1.), sqrt(abs(p[f])) / (sums[f] + 1e-150));
        if (TUNE[4] == 2) w[f] = contact * abs(total[n]) / sum_s;
        if (TUNE[4] == 3) w[f] = f == 3 ? contact * abs(total[n]) / sum_s : Number(0.);
        if (TUNE[4] == 4) w[f] = contact;
      }
      for (int i = 0; i < n; ++i)
        parts[i] += families.scaled(w, narrow[i] - parts[i]);
    }

    Number shock = min(Number(1.), TUNE[2] * element.jump(Equation::shock_component));
    shock *= shock;
    {
      const Number alpha = TUNE[5] * element.dissipation(equation);
      std::array<Weights, n> beta;
      std::array<State, n> lf;
      Weights sum{};
      for (int i = 0; i < n; ++i) {
        lf[i] = rate[i] + Number(1. / n) * flux + alpha * deviation[i];
        beta[i] = families.products(lf[i], total);
        for (int f = 0; f < Waves::Families::count; ++f)
          beta[i][f] = max(beta[i][f], Number(1e-200));
        sum += beta[i];
      }
      for (int f = 0; f < Waves::Families::count; ++f)
        sum[f] = 1. / sum[f];
      for (int i = 0; i < n; ++i) {
        for (int f = 0; f < Waves::Families::count; ++f)
          beta[i][f] *= sum[f];
        parts[i] += shock * (Number(1-TUNE[6]) * families.scaled(beta[i], total) + Number(TUNE[6]) * lf[i] - parts[i]);
      }
    }

    parts[n - 1] = element.residual;
    for (int i = 0; i + 1 < n; ++i) {
      parts[i] = waves.change(parts[i] - rate[i]);
      parts[n - 1] -= parts[i];
    }
    return parts;
  }
};

} // namespace fluctus
