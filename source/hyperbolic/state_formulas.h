#pragma once

#include "base/errors.h"
#include "base/parameters.h"
#include "base/text.h"
#include "hyperbolic/admissibility.h"
#include "hyperbolic/variable.h"

#include <fmt/format.h>

namespace fluctus {

/// A variable's expression for each component, or none if its text is empty.
inline std::vector<Expression> expressions_of(const Variable &variable, const Value &value,
                                              int dim) {
  if (value.empty())
    return {};
  return variable.kind == Variable::Kind::vector ? value.expressions(dim)
                                                 : std::vector{value.expression()};
}

/// An equation's state as a user's expressions for its primitive variables.
template <typename Equation> class StateFormulas {
public:
  static constexpr int dim = Equation::dim;
  using State = typename Equation::template State<double>;

  StateFormulas() = default;

  /// The initial state, which is always taken at t = 0.
  explicit StateFormulas(const Section &section) {
    for (const Variable &variable : Equation::variables) {
      const Value value = section.get(
          variable.key, repeated(variable.initial, variable.size(dim), "; "),
          fmt::format("The {} at t = 0, as {}.", fold(variable.key), what_to_give(variable)));
      if (value.empty())
        value.reject("the value is empty", "Give an expression.");
      for (const Expression &expression : expressions_of(variable, value, dim))
        components.push_back({expression, variable, true});
    }
  }

  /// A boundary state, which holds the initial one in the variables that the section leaves out.
  StateFormulas(const Section &section, StateFormulas initial) : StateFormulas(std::move(initial)) {
    std::size_t first = 0;
    for (const Variable &variable : Equation::variables) {
      const Value value = section.get(
          variable.key, "",
          fmt::format("The {} beyond an inflow, as {}. If empty, the initial one is held.",
                      fold(variable.key), what_to_give(variable)));
      std::size_t c = first;
      for (const Expression &expression : expressions_of(variable, value, dim))
        components[c++] = {expression, variable, false};
      first += variable.size(dim);
    }
  }

  /// The place of the first expression that replaces an initial one; empty if none does.
  [[nodiscard]] std::string first_own_place() const {
    const auto own = std::ranges::find(components, false, &Component::frozen);
    return own == components.end() ? "" : own->expression.place();
  }

  [[nodiscard]] bool depends_on_time() const {
    return std::ranges::any_of(
        components, [](const Component &c) { return !c.frozen && c.expression.depends_on_time(); });
  }

  /// Throws InputError if the state is not admissible.
  State operator()(const Equation &equation, const Coordinates<dim> &x, double time) const {
    State v{};
    for (int c = 0; c < Equation::n_components; ++c) {
      const auto &[expression, variable, frozen] = components[c];
      const double t = frozen ? 0 : time;
      v[c] = variable.kind == Variable::Kind::positive ? expression.positive(x, t)
                                                       : expression.finite(x, t);
    }
    const State u = equation.conservative(v);
    if (!is_admissible(equation, u))
      throw InputError(
          components.back().expression.place(),
          fmt::format("the value is lost to round-off beside the velocity at {}, t = {:.6g}",
                      describe_point(x), time),
          "Raise it, or lower the speed.");
    return u;
  }

private:
  struct Component {
    Expression expression;
    Variable variable;
    bool frozen;
  };

  static const char *what_to_give(const Variable &variable) {
    return variable.kind == Variable::Kind::vector
               ? "an expression for each direction, separated by ';'"
               : "an expression";
  }

  std::vector<Component> components;
};

} // namespace fluctus
