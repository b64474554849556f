#pragma once

#include "base/simd.h"

namespace fluctus::plugins {

/// A number with its derivative. A flux of these gives its Jacobian times a vector, exactly.
struct Dual {
  Simd value, slope;

  Dual() = default;
  Dual(double constant) : value(constant), slope(0.) {}
  Dual(const Simd &value, const Simd &slope) : value(value), slope(slope) {}

  friend Dual operator+(const Dual &a) { return a; }
  friend Dual operator-(const Dual &a) { return {-a.value, -a.slope}; }
  friend Dual operator+(const Dual &a, const Dual &b) {
    return {a.value + b.value, a.slope + b.slope};
  }
  friend Dual operator-(const Dual &a, const Dual &b) { return a + -b; }
  friend Dual operator*(double a, const Dual &b) { return {a * b.value, a * b.slope}; }
  friend Dual operator*(const Dual &a, double b) { return b * a; }
  friend Dual operator*(const Dual &a, const Dual &b) {
    return {a.value * b.value, a.slope * b.value + a.value * b.slope};
  }
  friend Dual operator/(const Dual &a, const Dual &b) {
    const Simd inverse = 1. / b.value, quotient = a.value * inverse;
    return {quotient, (a.slope - quotient * b.slope) * inverse};
  }
  Dual &operator+=(const Dual &other) { return *this = *this + other; }
  Dual &operator-=(const Dual &other) { return *this = *this - other; }
  Dual &operator*=(const Dual &other) { return *this = *this * other; }
  Dual &operator/=(const Dual &other) { return *this = *this / other; }

  friend auto operator<(const Dual &a, const Dual &b) { return a.value < b.value; }
  friend auto operator>(const Dual &a, const Dual &b) { return a.value > b.value; }
  friend auto operator<=(const Dual &a, const Dual &b) { return a.value <= b.value; }
  friend auto operator>=(const Dual &a, const Dual &b) { return a.value >= b.value; }

  friend Dual abs(const Dual &x) { return {abs(x.value), select(x.value < 0., -x.slope, x.slope)}; }
  friend Dual exp(const Dual &x) { return {exp(x.value), exp(x.value) * x.slope}; }
  friend Dual log(const Dual &x) { return {log(x.value), x.slope / x.value}; }
  /// At zero these count as flat, which is right for a speed times a velocity.
  friend Dual sqrt(const Dual &x) { return x.raised(sqrt(x.value), 0.5); }
  friend Dual pow(const Dual &x, const Dual &constant) {
    return x.raised(pow(x.value, constant.value), constant.value);
  }

  /// For `where(condition, number) = other`, as SIMD numbers have it.
  struct Lanes {
    Simd::mask_type condition;
    Dual &target;
    Lanes &operator=(const Dual &other) {
      target = {select(condition, other.value, target.value),
                select(condition, other.slope, target.slope)};
      return *this;
    }
  };
  friend Lanes where(const Simd::mask_type &condition, Dual &target) { return {condition, target}; }

private:
  [[nodiscard]] Dual raised(const Simd &power, const Simd &exponent) const {
    return {power, select(value == 0., Simd(0.), exponent * power * slope / value)};
  }
};

} // namespace fluctus::plugins
