#pragma once

#include "base/errors.h"
#include "base/text.h"
#include "hyperbolic/admissibility.h"
#include "hyperbolic/variable.h"
#include "mesh/simplex_mesh.h"
#include "transfer/fields/stored_state.h"

#include <fmt/format.h>

namespace fluctus {

/// An equation's state in another run's result. The file holds primitive variables; the conserved
/// ones are projected, so that their integrals are kept.
template <typename Equation> class StoredStart {
public:
  static constexpr int dim = Equation::dim;
  using State = typename Equation::template State<double>;

  StoredStart(const Equation &equation, const Value &file) : equation(equation), stored(file, dim) {
    std::vector<State> primitive(stored.mesh().points.size());
    for (int first = 0; const Variable &variable : Equation::variables) {
      const Field &field = stored.field(fold(variable.key), variable.size(dim));
      for (std::size_t point = 0; point < primitive.size(); ++point)
        for (int d = 0; d < variable.size(dim); ++d)
          primitive[point][first + d] = field.values[point * field.n_components + d];
      first += variable.size(dim);
    }
    for (std::size_t point = 0; point < primitive.size(); ++point) {
      const State u = equation.conservative(primitive[point]);
      if (!is_admissible(equation, u))
        throw InputError(fmt::format("{}: point {}", file.text(), point),
                         fmt::format("the state ({:.6g}) is not admissible",
                                     fmt::join(primitive[point].values, ", ")),
                         "Give a result whose density and pressure are positive.");
      conserved.values.insert(conserved.values.end(), u.begin(), u.end());
    }
  }

  /// Fills a state for each node.
  void project(const SimplexMesh<dim> &mesh, std::vector<State> &u) {
    const auto admissible = [this](std::span<const double> values) {
      State state{};
      std::ranges::copy(values, state.values.begin());
      return is_admissible(equation, state);
    };
    std::ranges::copy(stored.project(conserved, mesh.frame(), admissible), flat(u).begin());
  }

private:
  const Equation &equation;
  transfer::StoredState stored;
  Field conserved{"state", Equation::n_components, {}};
};

} // namespace fluctus
