#pragma once

#include <cmath>
#include <type_traits>

/// Equations and schemes are written over a type `Number`, which may be a double, several of them
/// in SIMD lanes, or a number with its derivative.
///
/// Every such type has + - * / and their assignments, < <= > >=, and the functions here, and takes
/// a double in any of them. A comparison may differ from lane to lane: give it to select(), never
/// to `if`. Conditions join by && and ||.
namespace fluctus::math {

template <typename Number> Number abs(const Number &x) {
  using std::abs;
  return abs(x);
}

template <typename Number> Number sqrt(const Number &x) {
  using std::sqrt;
  return sqrt(x);
}

template <typename Number> Number exp(const Number &x) {
  using std::exp;
  return exp(x);
}

template <typename Number> Number log(const Number &x) {
  using std::log;
  return log(x);
}

template <typename Number> Number pow(const Number &x, double exponent) {
  using std::pow;
  return pow(x, Number(exponent));
}

/// `condition ? yes : no` in each lane. One of the two must be a `Number`.
template <typename Condition, typename Yes, typename No>
auto select(const Condition &condition, const Yes &yes, const No &no) {
  using Number = std::common_type_t<Yes, No>;
  Number result = no;
  if constexpr (std::is_same_v<Condition, bool>)
    result = condition ? Number(yes) : result;
  else
    where(condition, result) = Number(yes);
  return result;
}

template <typename A, typename B> auto min(const A &a, const B &b) {
  return math::select(b < a, b, a);
}

template <typename A, typename B> auto max(const A &a, const B &b) {
  return math::select(a < b, b, a);
}

} // namespace fluctus::math
