#pragma once

#include <fluctus/sample.h>

#include <cmath>

/// A metric says how fine the mesh must be, for both 'refine' and 'remesh'. It is a type with
///
///     explicit MyMetric(const fluctus::Parameters &);
///     fluctus::MetricTensor at(const fluctus::MetricSample &) const;
///
/// that a plugin offers by
///
///     fluctus::add_metric<MyMetric>(plugin, "name", "What it is.");
namespace fluctus {

/// The solution at a node.
class MetricSample : public Sample {
public:
  /// The mean over the elements round the node.
  [[nodiscard]] virtual Point gradient(std::string_view field) const = 0;

protected:
  ~MetricSample() = default;
};

/// A symmetric matrix M with no negative eigenvalue, which asks for edges e with e.M e <= 1.
/// The default is zero, and asks for nothing.
struct MetricTensor {
  std::array<Point, 3> rows{};

  /// Edges of this size in every direction.
  static MetricTensor isotropic(double size) {
    return along({1, 0, 0}, size) + along({0, 1, 0}, size) + along({0, 0, 1}, size);
  }

  /// Edges of this size along a vector, and of any size across it. A zero vector asks for nothing.
  static MetricTensor along(const Point &direction, double size) {
    MetricTensor result;
    const double length = std::hypot(direction[0], direction[1], direction[2]);
    for (int i = 0; i < 3 && length != 0; ++i)
      for (int j = 0; j < 3; ++j)
        result.rows[i][j] = (direction[i] / length) * (direction[j] / length) / (size * size);
    return result;
  }

  /// At least as fine as both.
  friend MetricTensor operator+(MetricTensor a, const MetricTensor &b) {
    for (int i = 0; i < 9; ++i)
      a.rows[i / 3][i % 3] += b.rows[i / 3][i % 3];
    return a;
  }
};

} // namespace fluctus

#include "plugins/metric_extension.h"
