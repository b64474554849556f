#include "tracer/face_values.h"

#include <gtest/gtest.h>

#include <random>

namespace fluctus::tracer {
namespace {

Stencil<double> random_stencil(std::mt19937 &engine) {
  Stencil<double> q{};
  for (double &value : q)
    value = std::uniform_real_distribution<>(-1, 1)(engine);
  return q;
}

/// Sweby's region, in which a scheme diminishes the total variation.
template <typename Scheme> void expect_total_variation_diminishing() {
  std::mt19937 engine(3); // NOLINT(bugprone-random-generator-seed): failures must repeat
  for (int trial = 0; trial < 5000; ++trial) {
    const Stencil<double> q = random_stencil(engine);
    const double rise = Scheme::value(q, 1) - q[2];
    EXPECT_GE(rise / (q[3] - q[2]), 0);
    EXPECT_LE(rise / (q[3] - q[2]), 1 + 1e-9);
    EXPECT_GE(rise / (q[2] - q[1]), 0);
    EXPECT_LE(rise / (q[2] - q[1]), 2 + 1e-9);
  }
}

TEST(FaceValues, LimitedSchemesDiminishTheTotalVariation) {
  expect_total_variation_diminishing<FluxLimited>();
  expect_total_variation_diminishing<Ppm>();
}

template <typename Scheme> void expect_sound_weno() {
  std::mt19937 engine(4); // NOLINT(bugprone-random-generator-seed): failures must repeat
  for (int trial = 0; trial < 1000; ++trial) {
    Stencil<double> q = random_stencil(engine), scaled{};
    std::ranges::transform(q, scaled.begin(), [](double value) { return 1e-30 * (value + 7); });
    EXPECT_NEAR(1e30 * Scheme::value(scaled, 1e60) - 7, Scheme::value(q, 1), 1e-9);

    // A jump downstream is not seen.
    q = {0.1, 0.1, 0.1, 2 + q[3], 2 + q[4], 2 + q[5]};
    EXPECT_NEAR(Scheme::value(q, 1), 0.1, 1e-9);
  }
}

TEST(FaceValues, WenoIgnoresUnitsAndJumps) {
  expect_sound_weno<Weno<false>>();
  expect_sound_weno<Weno<true>>();
}

} // namespace
} // namespace fluctus::tracer
