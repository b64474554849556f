// Sound in a medium at rest, with damping:
//
//     dp/dt + K div v = -a p,    dv/dt + grad p / rho = -a v

#include <fluctus/equation.h>
#include <fluctus/plugin.h>

namespace {

using fluctus::Quantity;

class Acoustics {
public:
  static constexpr int dim = 2;
  static constexpr std::array quantities{Quantity{"Pressure"},
                                         Quantity{"Velocity", Quantity::Kind::vector}};
  template <typename Number> using State = std::array<Number, 1 + dim>;

  explicit Acoustics(const fluctus::Parameters &parameters)
      : density(parameters.positive("Density", 1, "Of the medium.")),
        stiffness(parameters.positive("Bulk modulus", 1, "The density times the speed squared.")),
        damping(parameters.real("Damping", 0, "The rate at which amplitudes decay.", 0)) {}

  template <typename Number>
  State<Number> flux(const State<Number> &u, const std::array<Number, dim> &normal) const {
    State<Number> result{};
    for (int d = 0; d < dim; ++d) {
      result[0] += stiffness * u[1 + d] * normal[d];
      result[1 + d] = 1 / density * u[0] * normal[d];
    }
    return result;
  }

  template <typename Number> Number wave_speed(const State<Number> & /*u*/) const {
    return std::sqrt(stiffness / density);
  }

  template <typename Number> State<Number> source(State<Number> u) const {
    for (Number &component : u)
      component *= -damping;
    return u;
  }

private:
  double density, stiffness, damping;
};

} // namespace

FLUCTUS_PLUGIN(plugin) {
  fluctus::add_equation<Acoustics>(plugin, "acoustics", "Sound in a medium at rest.");
}
