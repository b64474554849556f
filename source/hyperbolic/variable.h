#pragma once

#include <cstdint>

namespace fluctus {

/// One of the quantities in which a user gives an equation's state, and reads it back.
struct Variable {
  enum class Kind : std::uint8_t { positive, vector };

  const char *key; ///< in a parameter file; the field's name is the same in lower case
  Kind kind;
  const char *initial; ///< the default, for each component

  [[nodiscard]] constexpr int size(int dim) const { return kind == Kind::vector ? dim : 1; }
};

/// The integral of one component of an equation's state.
struct ConservedQuantity {
  const char *name;
  bool is_column; ///< of statistics.csv
};

} // namespace fluctus
