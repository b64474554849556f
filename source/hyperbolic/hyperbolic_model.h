#pragma once

#include "hyperbolic/explicit_stepper.h"
#include "hyperbolic/hyperbolic_case.h"
#include "hyperbolic/schemes/blended.h"
#include "hyperbolic/stored_start.h"
#include "hyperbolic/survey.h"
#include "mesh/adaptive_mesh.h"
#include "mesh/error_norms.h"
#include "simulation/model.h"

namespace fluctus {

/// A system of conservation laws on an adaptive mesh.
template <typename Equation, typename Scheme> class HyperbolicModel final : public Model {
public:
  explicit HyperbolicModel(const HyperbolicCase<Equation> &parameters)
      : setup(parameters), equation(setup.equation),
        forest(setup.domain, setup.adaptation, dim == 2 ? 2 : 1), mesh(forest.simplices()) {
    std::optional<StoredStart<Equation>> stored;
    if (!setup.initial_file.empty())
      stored.emplace(equation, setup.initial_file);
    forest.adapt_to_initial_state([this] { return Guides{fields(), {}}; },
                                  [&] { sample_initial_state(stored); });
    prepare(0);
    initial = survey;
  }

  void adapt(double time) override {
    if (!forest.is_due())
      return;
    forest.adapt([this] { return Guides{fields(), {}}; }, flat(u), Equation::n_components,
                 [this](std::span<const double> from, std::span<const double> to) {
                   return admissible_part(equation, state_of(from), state_of(to) - state_of(from),
                                          0.5);
                 },
                 [this](const std::vector<double> &values) {
                   u.resize(mesh.n_nodes());
                   std::ranges::copy(values, flat(u).begin());
                   stepper.reset();
                   return flat(u);
                 });
    if (!stepper)
      prepare(time);
  }

  [[nodiscard]] double time_step() const override {
    return setup.courant_number * survey.shortest_crossing;
  }

  double advance(double time, double step) override {
    const auto exteriors = [this](double t) -> const auto & {
      return setup.boundaries.at(equation, mesh, t);
    };
    // The first-order update is admissible after a few halvings, unless round-off or a NaN is to
    // blame.
    constexpr int max_halvings = 20;
    typename Stepper::Outcome outcome;
    for (int halvings = 0;; ++halvings, ++n_halvings, step /= 2) {
      outcome = stepper->advance(u, time, step, exteriors);
      if (outcome.succeeded)
        break;
      if (halvings == max_halvings)
        report_failure(time, outcome.failed_node);
    }
    outflow += outcome.outflow;
    n_limited += outcome.n_limited;
    forest.record_travel(survey.fastest * step);
    survey = Survey<Equation>::of(equation, mesh, stepper->node_sizes(), u);
    return step;
  }

  [[nodiscard]] Statistics statistics() const override {
    Statistics result{mesh.n_global_simplices, mesh.n_global_nodes, {}};
    for (int c = 0; c < Equation::n_components; ++c)
      if (Equation::conserved(c).is_column)
        result.columns.emplace_back(Equation::conserved(c).name, survey.integrals[c]);
    int c = 0;
    for (const Variable &variable : Equation::variables) {
      if (variable.kind == Variable::Kind::positive)
        result.columns.emplace_back("min_" + fold(variable.key), survey.lowest[c]);
      c += variable.size(dim);
    }
    return result;
  }

  [[nodiscard]] Frame frame() const override {
    Frame result = mesh.frame();
    result.point_fields = fields();
    result.schlieren_field = result.point_fields.front().name;
    return result;
  }

  [[nodiscard]] std::vector<Budget> budgets() const override {
    State total = outflow;
    parallel::reduce(total.values, parallel::Reduction::sum);
    std::vector<Budget> result;
    result.reserve(Equation::n_components);
    for (int c = 0; c < Equation::n_components; ++c)
      result.push_back({Equation::conserved(c).name, initial.integrals[c], survey.integrals[c],
                        parallel::sum(forest.swept(c)) - total[c], budget_scale(c)});
    return result;
  }

  [[nodiscard]] std::map<std::string, ErrorNorms> errors(double time) const override {
    std::map<std::string, ErrorNorms> result;
    for (const Field &field : fields())
      if (const auto exact = setup.exact.find(field.name); exact != setup.exact.end())
        result[field.name] = error_norms(mesh, field, exact->second, time);
    return result;
  }

  [[nodiscard]] Notes describe() const override {
    return {{"Equations", equation.describe()},
            {"Scheme", Scheme::description},
            {"Mesh", forest.describe()},
            {"Boundaries", setup.boundaries.describe()}};
  }

  [[nodiscard]] std::map<std::string, double> interventions() const override {
    return {{"limited_node_updates", std::round(parallel::sum(n_limited))},
            {"halved_steps", n_halvings}};
  }

private:
  static constexpr int dim = Equation::dim;
  using State = typename Equation::template State<double>;
  using Stepper = ExplicitStepper<Equation, Scheme>;

  static State state_of(std::span<const double> values) {
    State state{};
    std::ranges::copy(values, state.values.begin());
    return state;
  }

  void sample_initial_state(std::optional<StoredStart<Equation>> &stored) {
    const Phase phase("initial state");
    u.resize(mesh.n_nodes());
    if (stored)
      stored->project(mesh, u);
    else
      parallel::collectively([&] {
        for (std::size_t node = 0; node < u.size(); ++node)
          u[node] = setup.initial(equation, mesh.points[node], 0);
      });
    // A formula or a file need not be periodic where the mesh is.
    mesh.average_copies(flat(u), Equation::n_components);
  }

  void prepare(double time) {
    stepper = std::make_unique<Stepper>(equation, mesh);
    survey = Survey<Equation>::of(equation, mesh, stepper->node_sizes(), u);
    setup.boundaries.attach(equation, mesh, time);
  }

  [[nodiscard]] std::vector<Field> fields() const {
    std::vector<Field> result;
    for (const Variable &variable : Equation::variables) {
      const int width = variable.kind == Variable::Kind::vector ? 3 : 1;
      result.push_back({fold(variable.key), width, std::vector<double>(width * u.size())});
    }
    for (std::size_t node = 0; node < u.size(); ++node) {
      const State v = equation.primitive(u[node]);
      for (int f = 0, c = 0; f < std::ssize(result); ++f)
        for (int d = 0; d < Equation::variables[f].size(dim); ++d)
          result[f].values[node * result[f].n_components + d] = v[c++];
    }
    return result;
  }

  /// A component of a vector may be zero throughout, so it is judged against the whole vector.
  [[nodiscard]] double budget_scale(int component) const {
    double scale = 0;
    for (int c = 0; c < Equation::n_components; ++c)
      if (c == component ||
          !(Equation::conserved(c).is_column || Equation::conserved(component).is_column))
        scale = std::max({scale, initial.magnitudes[c], survey.magnitudes[c]});
    return scale;
  }

  void report_failure(double time, std::optional<std::uint32_t> node) const {
    parallel::collectively([&] {
      if (node)
        throw RunError(fmt::format(
            "at t = {:.6g}, {}, the next state is NaN or not positive however short the step. The "
            "state there is ({:.6g}). Check the case for values whose ratio is past double "
            "precision.",
            time, describe_point(mesh.points[*node]),
            fmt::join(equation.primitive(u[*node]).values, ", ")));
    });
  }

  HyperbolicCase<Equation> setup;
  const Equation &equation;
  AdaptiveMesh<dim> forest;
  const SimplexMesh<dim> &mesh;
  std::vector<State> u;
  std::unique_ptr<Stepper> stepper;
  Survey<Equation> initial, survey;
  State outflow{};
  double n_limited = 0;
  double n_halvings = 0;
};

/// What an equation registers with `Models`.
template <template <int> typename Equation>
ModelFactory read_hyperbolic_model(const Section &root) {
  const auto factory = []<typename E>(const HyperbolicCase<E> &setup) -> ModelFactory {
    return [setup] { return std::make_unique<HyperbolicModel<E, Blended>>(setup); };
  };
  return root.dimension() == 2 ? factory(HyperbolicCase<Equation<2>>(root))
                               : factory(HyperbolicCase<Equation<3>>(root));
}

} // namespace fluctus
