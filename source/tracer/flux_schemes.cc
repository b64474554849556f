#include "tracer/sweeps.h"

namespace fluctus::tracer {
namespace {

template <typename FaceValue, int... orders>
bool add(const char *name, const char *description) noexcept {
  return FluxSchemes::add(name, description, FluxScheme::of<FaceValue, Simd, orders...>());
}

bool add_mpdata() noexcept {
  FluxScheme scheme = FluxScheme::of<Linear<1>, Simd>();
  scheme.is_mpdata = true;
  return FluxSchemes::add("mpdata", "Upwind with one corrective pass; keeps the sign.", scheme);
}

const bool registered =
    add<Linear<2>, 2>("centred2", "Centred, of order 2.") &&
    add<Linear<4>, 4>("centred4", "Centred, of order 4.") &&
    add<Linear<6>, 6>("centred6", "Centred, of order 6.") &&
    add<Linear<1>, 1>("upwind1", "Upwind, of order 1.") &&
    add<Linear<3>, 3>("upwind3", "Upwind, of order 3.") &&
    add<Linear<5>, 5>("upwind5", "Upwind, of order 5.") &&
    add<FluxLimited, 1, 3>("flux_limited", "Upwind of order 3 with Koren's limiter.") &&
    add<Ppm, 1, 4>("ppm", "Monotone piecewise parabolas.") &&
    add<Weno<false>, 5>("weno_js", "WENO of order 5 with Jiang and Shu's weights.") &&
    add<Weno<true>, 5>("weno_z", "WENO of order 5 with the Z weights.") && add_mpdata();

} // namespace
} // namespace fluctus::tracer
