// The Lax-Wendroff scheme: equal shares of the residual, and then a push downstream.

#include <fluctus/plugin.h>
#include <fluctus/scheme.h>

namespace {

class LaxWendroff {
public:
  static constexpr int order = 2;

  explicit LaxWendroff(const fluctus::Parameters &parameters)
      : viscosity(parameters.real("Viscosity", 0,
                                  "As a part of Lax and Friedrichs's. It damps the wiggles at "
                                  "jumps, and makes the scheme one of first order.",
                                  0, 0.5)) {}

  template <typename Element> typename Element::Parts distribute(const Element &element) const {
    using Number = typename Element::Number;

    // The volume over this is about the time that a wave takes to cross the element.
    Number rate = 1e-100;
    for (int node = 0; node < Element::n_nodes; ++node) {
      Number square = 0.;
      for (const Number &component : element.normal(node))
        square += component * component;
      rate += element.wave_speed() * fluctus::math::sqrt(square);
    }

    const auto residual = element.residual();
    const Number inverse = 1. / rate, damping = viscosity / Element::n_nodes * rate;
    typename Element::Parts parts;
    for (int node = 0; node < Element::n_nodes; ++node) {
      const auto push = element.jacobian(node, residual), deviation = element.deviation(node);
      for (int c = 0; c < Element::n_components; ++c)
        parts[node][c] =
            1. / Element::n_nodes * residual[c] + inverse * push[c] + damping * deviation[c];
    }
    return parts;
  }

private:
  double viscosity;
};

} // namespace

FLUCTUS_PLUGIN(plugin) {
  fluctus::add_scheme<LaxWendroff>(plugin, "lax_wendroff", "Lax-Wendroff, for smooth flow.");
}
