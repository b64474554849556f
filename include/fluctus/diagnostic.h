#pragma once

#include <fluctus/sample.h>

#include <cstdint>

/// A diagnostic adds columns to statistics.csv, for any model. It is a type with
///
///     static constexpr std::array columns{fluctus::Column{"name"}, ...};
///     explicit MyDiagnostic(const fluctus::Parameters &);
///     std::array<double, N> at(const fluctus::Sample &) const;  // a value for each column
///     void finish(std::array<double, N> &row) const;            // optional, as for ratios
///
/// that a plugin offers by
///
///     fluctus::add_diagnostic<MyDiagnostic>(plugin, "name", "What it is.");
namespace fluctus {

struct Column {
  /// How the values at all places of all ranks become one.
  enum class Kind : std::uint8_t { integral, minimum, maximum };

  const char *name;
  Kind kind = Kind::integral;
};

} // namespace fluctus

#include "plugins/diagnostic_extension.h"
