#pragma once

#include <cstdint>

namespace fluctus {

/// One of the quantities in which a user gives an equation's state, or reads it back.
struct Variable {
  enum class Kind : std::uint8_t { real, non_negative, positive, vector };

  const char *key; ///< in a parameter file; the field's name is the same in lower case
  Kind kind = Kind::real;
  /// The default, for each component. Of the variables that have none, a user gives one at most,
  /// and the equation gets NaN for the others.
  const char *initial = "";

  [[nodiscard]] constexpr int size(int dim) const { return kind == Kind::vector ? dim : 1; }
  [[nodiscard]] constexpr bool is_alternative() const { return initial[0] == '\0'; }
};

/// The integral of one component of an equation's state.
struct ConservedQuantity {
  const char *name;
  bool is_column; ///< of statistics.csv
};

} // namespace fluctus
