// Extensions with known results, and ways to fail that a case can switch on.

#include <fluctus/diagnostic.h>
#include <fluctus/metric.h>
#include <fluctus/plugin.h>
#include <fluctus/scheme.h>

#include <cstdlib>
#include <stdexcept>

namespace {

using fluctus::Column;
using fluctus::Parameters;

/// Throws on the second rank alone.
class Fuse {
public:
  explicit Fuse(const Parameters &parameters)
      : limit(parameters.real("Fail after", 1e99, "A time, or a number of calls.")) {
    const char *rank = std::getenv("OMPI_COMM_WORLD_RANK");
    is_armed = rank != nullptr && *rank == '1';
    if (parameters.boolean("Fail at once", false, "In the constructor."))
      check(1e100);
  }

  void check(double age) const {
    if (is_armed && age > limit)
      throw std::logic_error("the fuse has blown");
  }

private:
  double limit;
  bool is_armed;
};

/// The built-in N scheme, which with order 2 and no deviations is LDA.
template <int scheme_order> struct Upwind {
  static constexpr int order = scheme_order;
  explicit Upwind(const Parameters &parameters) : fuse(parameters) {}

  template <typename Element> typename Element::Parts distribute(const Element &element) const {
    fuse.check(++n_calls);
    auto inflow = element.residual();
    typename Element::Parts parts{};
    for (int node = 0; order == 1 && node < Element::n_nodes; ++node) {
      parts[node] = element.upwind(node, element.deviation(node));
      for (int c = 0; c < Element::n_components; ++c)
        inflow[c] -= parts[node][c];
    }
    inflow = element.solve(inflow);
    for (int node = 0; node < Element::n_nodes; ++node)
      for (int c = 0; const auto &share : element.upwind(node, inflow))
        parts[node][c++] += share;
    return parts;
  }

  Fuse fuse;
  mutable double n_calls = 0;
};

struct Sizes {
  explicit Sizes(const Parameters &parameters)
      : fuse(parameters), size(parameters.formula("Size", "1", "Of the edges.")),
        direction(parameters.point("Direction", {1, 0, 0}, "In which they have it.")),
        is_round(parameters.choice("Shape", "round", "Of cells.", {"round", "thin"}) == "round") {}

  fluctus::MetricTensor at(const fluctus::MetricSample &sample) const {
    fuse.check(sample.time());
    const double edge = size(sample.position(), sample.time());
    return is_round ? fluctus::MetricTensor::isotropic(edge)
                    : fluctus::MetricTensor::along(direction, edge);
  }

  Fuse fuse;
  Parameters::Formula size;
  fluctus::Point direction;
  bool is_round;
};

struct Probe {
  static constexpr std::array columns{Column{"probe_sum"}, Column{"probe_volume"},
                                      Column{"probe_min", Column::Kind::minimum}};

  explicit Probe(const Parameters &parameters)
      : fuse(parameters), field(parameters.text("Field", "density", "To be summed.")),
        factor(parameters.integer("Factor", 1, "On the sum.", -9, 9)) {
    if (factor == 0)
      parameters.reject("Factor", "it is zero", "Give another.");
  }

  std::array<double, 3> at(const fluctus::Sample &sample) const {
    fuse.check(sample.time());
    return {factor * sample.value(field), 1, sample.value(field)};
  }

  Fuse fuse;
  std::string field;
  int factor;
};

} // namespace

FLUCTUS_PLUGIN(plugin) {
  const char *name = std::getenv("TRIAL_SCHEME_NAME");
  fluctus::add_scheme<Upwind<1>>(plugin, "own_n", "N.");
  fluctus::add_scheme<Upwind<2>>(plugin, name != nullptr ? name : "own_lda", "LDA.");
  fluctus::add_metric<Sizes>(plugin, "sizes", "Given sizes.");
  fluctus::add_diagnostic<Probe>(plugin, "probe", "Sums of a field.");
  fluctus::add_diagnostic<Probe>(plugin, "twin", "The same columns again.");
}
