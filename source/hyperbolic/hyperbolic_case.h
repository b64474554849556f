#pragma once

#include "hyperbolic/boundary_conditions.h"
#include "mesh/adaptation_settings.h"
#include "transfer/fields/stored_state.h"

#include <map>

namespace fluctus {

/// The parameters of a hyperbolic model.
template <typename Equation> struct HyperbolicCase {
  static constexpr int dim = Equation::dim;

  explicit HyperbolicCase(const Section &root)
      : courant_number(root.subsection("Time")
                           .get("Courant number", "0.7",
                                "The time step is this times h / (|u| + 1.5 c), at the node where "
                                "that is least. h is the size of the smallest cell there, u the "
                                "velocity and c the speed of sound.")
                           .real(Range::above(0, 0.7))),
        equation(Equation::read(root)), domain(root.subsection("Mesh")),
        initial(root.subsection("Initial state")),
        initial_file(transfer::StoredState::read_key(
            root, "the expressions above. An inflow still takes those")),
        boundaries(root, initial, domain) {
    std::vector<std::string> fields;
    for (const Variable &variable : Equation::variables) {
      fields.push_back(fold(variable.key));
      const Value value =
          root.subsection("Exact solution")
              .get(variable.key, "",
                   fmt::format("If given, the run ends by measuring the error of the "
                               "{} against this.",
                               fields.back()));
      if (!value.empty())
        exact[fields.back()] = expressions_of(variable, value, dim);
    }
    adaptation = AdaptationSettings(root.subsection("Adaptation"), fields,
                                    Equation::adaptation_fields, domain.spare_levels());
  }

  double courant_number;
  Equation equation;
  Domain<dim> domain;
  StateFormulas<Equation> initial;
  Value initial_file;
  BoundaryConditions<Equation> boundaries;
  std::map<std::string, std::vector<Expression>> exact;
  AdaptationSettings adaptation;
};

} // namespace fluctus
