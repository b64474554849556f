// Cells that are thin across the fronts of a field: it changes by one step in each.

#include <fluctus/metric.h>
#include <fluctus/plugin.h>

#include <algorithm>

namespace {

class Fronts {
public:
  explicit Fronts(const fluctus::Parameters &parameters)
      : field(parameters.text("Field", "density", "Whose fronts are resolved.")),
        step(parameters.positive("Step", 0.1, "The most that it changes across a cell.")),
        thinnest(parameters.positive("Thinnest", 1e-3, "The size at a jump.")) {}

  fluctus::MetricTensor at(const fluctus::MetricSample &sample) const {
    const fluctus::Point gradient = sample.gradient(field);
    const double slope = std::hypot(gradient[0], gradient[1], gradient[2]);
    return fluctus::MetricTensor::along(gradient, std::max(step / slope, thinnest));
  }

private:
  std::string field;
  double step, thinnest;
};

} // namespace

FLUCTUS_PLUGIN(plugin) {
  fluctus::add_metric<Fronts>(plugin, "fronts", "Thin cells across the fronts of a field.");
}
