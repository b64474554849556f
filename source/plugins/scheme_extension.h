#pragma once

#include "base/simd.h"
#include "plugins/extension.h"

#include <utility>

namespace fluctus {
namespace plugins {

/// A scheme is compiled for each size of system up to this, so that it serves equations that it has
/// never seen.
inline constexpr int max_components = 10;

/// A batch of elements of any equation. The arrays hold one node after another.
class ElementData {
public:
  enum class Operator : std::uint8_t { jacobian, upwind, solve };
  virtual void apply(Operator which, int node, const Simd *x, Simd *result) const = 0;

  int dim = 0, n_components = 0;
  const Simd *volume = nullptr, *wave_speed = nullptr, *normals = nullptr;
  const Simd *states = nullptr, *deviations = nullptr, *residual = nullptr;

protected:
  ~ElementData() = default;
};

/// The `Element` of <fluctus/scheme.h>.
template <int dimension, int n> class ElementView {
public:
  static constexpr int dim = dimension, n_nodes = dim + 1, n_components = n;
  using Number = Simd;
  using Vector = std::array<Number, dim>;
  using State = std::array<Number, n>;
  using Parts = std::array<State, n_nodes>;

  explicit ElementView(const ElementData &data) : data(data) {}

  [[nodiscard]] Number volume() const { return *data.volume; }
  [[nodiscard]] Number wave_speed() const { return *data.wave_speed; }
  [[nodiscard]] Vector normal(int node) const { return row<dim>(data.normals, node); }
  [[nodiscard]] State state(int node) const { return row<n>(data.states, node); }
  [[nodiscard]] State deviation(int node) const { return row<n>(data.deviations, node); }
  [[nodiscard]] State residual() const { return row<n>(data.residual, 0); }

  [[nodiscard]] State jacobian(int node, const State &x) const {
    return apply(ElementData::Operator::jacobian, node, x);
  }
  [[nodiscard]] State upwind(int node, const State &x) const {
    return apply(ElementData::Operator::upwind, node, x);
  }
  [[nodiscard]] State solve(const State &x) const {
    return apply(ElementData::Operator::solve, 0, x);
  }

private:
  template <int width> static std::array<Number, width> row(const Number *rows, int index) {
    std::array<Number, width> result;
    for (int c = 0; c < width; ++c)
      result[c] = rows[index * width + c];
    return result;
  }

  [[nodiscard]] State apply(ElementData::Operator which, int node, const State &x) const {
    State result;
    data.apply(which, node, x.data(), result.data());
    return result;
  }

  const ElementData &data;
};

class SchemeExtension : public Extension {
public:
  virtual void distribute(const ElementData &element, Simd *parts) const = 0;

  int order = 2;
  double step_factor = 1;
};

template <typename Type> class SchemeAdapter final : public SchemeExtension {
public:
  explicit SchemeAdapter(const Parameters &parameters) : scheme(parameters) {
    static_assert(Type::order == 1 || Type::order == 2, "A scheme's order is 1 or 2.");
    order = Type::order;
    if constexpr (requires { Type::step_factor; }) {
      static_assert(Type::step_factor > 0 && Type::step_factor <= 1);
      step_factor = Type::step_factor;
    }
  }

  void distribute(const ElementData &element, Simd *parts) const override {
    static constexpr auto kernels = []<int... k>(std::integer_sequence<int, k...>) {
      return std::array{kernel<2 + k % 2, 1 + k / 2>...};
    }(std::make_integer_sequence<int, 2 * max_components>());
    kernels[2 * (element.n_components - 1) + element.dim - 2](scheme, element, parts);
  }

private:
  template <int dim, int n>
  static void kernel(const Type &scheme, const ElementData &element, Simd *parts) {
    const typename ElementView<dim, n>::Parts own = scheme.distribute(ElementView<dim, n>(element));
    for (const auto &part : own)
      for (const Simd &component : part)
        *parts++ = component;
  }

  Type scheme;
};

} // namespace plugins

template <typename Type>
void add_scheme(Plugin &plugin, const std::string &name, const std::string &description) {
  plugin.offers.push_back(
      {plugins::Kind::scheme, name, description, plugins::make<plugins::SchemeAdapter<Type>>});
}

} // namespace fluctus
