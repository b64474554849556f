#pragma once

#include "hyperbolic/state_formulas.h"
#include "mesh/simplex_mesh.h"
#include "transfer/fields/stored_state.h"

namespace fluctus {

template <typename State> State state_in(std::span<const double> values) {
  State state{};
  std::copy_n(values.begin(), state.values.size(), state.values.begin());
  return state;
}

/// An equation's state in another run's result. The file holds the user's variables; the conserved
/// ones are projected, so that their integrals are kept.
template <typename Equation> class StoredStart {
public:
  static constexpr int dim = Equation::dim;
  using State = typename Equation::template State<double>;

  StoredStart(const Equation &equation, const Value &file) : equation(equation), stored(file, dim) {
    const auto &points = stored.mesh().points;
    std::vector<std::array<double, n_given<Equation>()>> given(points.size());
    for (int first = 0; const Variable &variable : Equation::variables) {
      const Field &field = stored.field(fold(variable.key), variable.size(dim));
      for (std::size_t point = 0; point < points.size(); ++point)
        for (int d = 0; d < variable.size(dim); ++d)
          given[point][first + d] = field.values[point * field.n_components + d];
      first += variable.size(dim);
    }
    for (std::size_t point = 0; point < points.size(); ++point) {
      const State u = equation.state_of(given[point], head<dim>(points[point]), 0);
      if (!is_admissible(equation, u))
        throw InputError(
            fmt::format("{}: point {}", file.text(), point),
            fmt::format("the state ({:.6g}) is not admissible", fmt::join(given[point], ", ")),
            "Give a result whose density and pressure are positive, or whose depth is not "
            "negative.");
      const State values = equation.carried(u);
      carried.values.insert(carried.values.end(), values.begin(), values.end());
    }
  }

  /// Fills a state for each node, in the form that is carried between meshes.
  void project(const SimplexMesh<dim> &mesh, std::vector<State> &u) {
    const auto admissible = [this](std::span<const double> values) {
      return is_admissible(equation, equation.from_carried(state_in<State>(values)));
    };
    std::ranges::copy(stored.project(carried, mesh.frame(), admissible), flat(u).begin());
  }

private:
  const Equation &equation;
  transfer::StoredState stored;
  Field carried{"state", Equation::n_values, {}};
};

} // namespace fluctus
