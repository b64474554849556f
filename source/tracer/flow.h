#pragma once

#include "base/archive.h"
#include "tracer/velocity_file.h"

#include <memory>

namespace fluctus::tracer {

/// The velocity through each face: a pattern, times a factor of time. It is zero on walls and
/// coasts. Every call that is not const is collective.
class Flow {
public:
  /// Warns if the flow is divergent.
  Flow(const TracerCase &setup, const Grid &grid, const Array &wet);

  void set_time(double time);

  [[nodiscard]] const FaceArrays &pattern() const { return faces; }
  [[nodiscard]] double factor() const { return present_factor; }

  /// The largest sum over the directions of |u| / h in a cell, at any time seen so far. The whole
  /// run has been sampled at the start.
  [[nodiscard]] double crossing_rate() const { return largest_rate; }

  /// A later end time may have brought a faster flow into the samples.
  void checkpoint(Archive &archive) {
    double stored = largest_rate;
    archive.number("largest crossing rate", stored);
    largest_rate = std::max(largest_rate, stored);
  }

private:
  void evaluate(double time);
  void from_stream_function(const Expression &formula, double time);
  void close_faces();
  void measure();

  const TracerCase &setup;
  const Grid &grid;
  const Array &wet;
  std::unique_ptr<VelocityFile> file;
  bool is_unsteady = false; ///< apart from the factor
  FaceArrays faces;
  std::optional<double> pattern_time;
  double present_factor = 1, pattern_rate = 0, largest_rate = 0;
  double largest_outflow = 0, fastest_pattern = 0;
};

} // namespace fluctus::tracer
