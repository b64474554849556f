#pragma once

// Included by <fluctus/metric.h>, after the public types.

#include "plugins/extension.h"

namespace fluctus {
namespace plugins {

class MetricExtension : public Extension {
public:
  [[nodiscard]] virtual MetricTensor at(const MetricSample &sample) const = 0;
};

template <typename Type> class MetricAdapter final : public MetricExtension {
public:
  explicit MetricAdapter(const Parameters &parameters) : metric(parameters) {}
  [[nodiscard]] MetricTensor at(const MetricSample &sample) const override {
    return metric.at(sample);
  }

private:
  Type metric;
};

} // namespace plugins

template <typename Type>
void add_metric(Plugin &plugin, const std::string &name, const std::string &description) {
  plugin.offers.push_back(
      {plugins::Kind::metric, name, description, plugins::make<plugins::MetricAdapter<Type>>});
}

} // namespace fluctus
