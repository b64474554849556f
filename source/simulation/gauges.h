#pragma once

#include "simulation/data/table.h"
#include "simulation/model.h"

namespace fluctus {

/// A point at which the fields are recorded at every step.
struct Gauge {
  Gauge(std::string name, const Section &section);

  std::string name;
  Value position;
  Value measured_field;
  Coordinates<3> point{};
  data::TimeSeries measurements; ///< in the field's units; empty if there are none
};

/// Those of the subsections `Gauge NAME`.
std::vector<Gauge> read_gauges(const Section &root);

/// One component of a field, at each gauge.
struct Reading {
  std::string name; ///< such as "density" or "velocity_x"
  std::vector<double> values;
};

/// Collective.
std::vector<Reading> take_readings(const std::vector<Gauge> &gauges, const Model &model,
                                   int dimension);

/// The factory, followed by a check that each gauge is in the domain and measures a field.
ModelFactory with_gauge_check(ModelFactory make_model, std::vector<Gauge> gauges, int dimension);

} // namespace fluctus
