#pragma once

#include "base/vec.h"

#include <algorithm>
#include <cmath>
#include <cstdint>

// GCC 12 warns about its own AVX-512 intrinsics (its bug 105593).
#pragma GCC diagnostic push
#pragma GCC diagnostic ignored "-Wuninitialized"
#ifndef __clang__
#pragma GCC diagnostic ignored "-Wmaybe-uninitialized"
#endif
#include <experimental/simd>
#ifdef __AVX__
#include <immintrin.h>
#endif
#pragma GCC diagnostic pop

/// What a kernel needs so that one text serves `double` and `Simd`.
namespace fluctus {

using Simd = std::experimental::native_simd<double>;

template <typename Number> inline constexpr int n_lanes = 1;
template <> inline constexpr int n_lanes<Simd> = Simd::size();

/// One index for each lane.
template <typename Number> using Indices = std::array<std::uint32_t, n_lanes<Number>>;

using std::abs;
using std::max;
using std::min;
using std::sqrt;

inline double select(bool condition, double yes, double no) { return condition ? yes : no; }
inline Simd select(const Simd::mask_type &condition, const Simd &yes, Simd no) {
  where(condition, no) = yes;
  return no;
}

inline bool all_of(bool condition) { return condition; }
inline bool any_of(bool condition) { return condition; }

inline double lane(double number, int /*index*/) { return number; }
inline double lane(const Simd &number, int index) { return number[index]; }

/// The number whose lanes are `value(0)`, `value(1)` and so on.
template <typename Number, typename Function> Number from_lanes(const Function &value) {
  if constexpr (std::is_same_v<Number, double>)
    return value(0);
  else
    return Number([&](auto index) { return value(static_cast<int>(index)); });
}

namespace detail {

// Whole rows and a few shuffles are several times faster than a load or a store for each number.
#if defined(__AVX512F__)
inline constexpr bool moves_rows = true;

inline void transpose(const __m512d (&in)[4], __m512d (&out)[4]) {
  const __m512d a = __builtin_shufflevector(in[0], in[1], 0, 8, 2, 10, 4, 12, 6, 14);
  const __m512d b = __builtin_shufflevector(in[0], in[1], 1, 9, 3, 11, 5, 13, 7, 15);
  const __m512d c = __builtin_shufflevector(in[2], in[3], 0, 8, 2, 10, 4, 12, 6, 14);
  const __m512d d = __builtin_shufflevector(in[2], in[3], 1, 9, 3, 11, 5, 13, 7, 15);
  out[0] = __builtin_shufflevector(a, c, 0, 1, 8, 9, 4, 5, 12, 13);
  out[1] = __builtin_shufflevector(b, d, 0, 1, 8, 9, 4, 5, 12, 13);
  out[2] = __builtin_shufflevector(a, c, 2, 3, 10, 11, 6, 7, 14, 15);
  out[3] = __builtin_shufflevector(b, d, 2, 3, 10, 11, 6, 7, 14, 15);
}

/// Four columns from the first four numbers of `row(lane)`.
template <typename Row> void load_columns(const Row &row, Simd *columns) {
  __m512d in[4], out[4];
  for (int i = 0; i < 4; ++i)
    in[i] = __builtin_shufflevector(_mm256_loadu_pd(row(i)), _mm256_loadu_pd(row(i + 4)), 0, 1, 2,
                                    3, 4, 5, 6, 7);
  transpose(in, out);
  for (int i = 0; i < 4; ++i)
    columns[i] = Simd(out[i]);
}

/// The reverse: calls `use(lane, four numbers)`.
template <typename Use> void for_each_row(const Simd *columns, const Use &use) {
  __m512d in[4], out[4];
  for (int i = 0; i < 4; ++i)
    in[i] = static_cast<__m512d>(columns[i]);
  transpose(in, out);
  for (int i = 0; i < 4; ++i) {
    use(i, __builtin_shufflevector(out[i], out[i], 0, 1, 2, 3));
    use(i + 4, __builtin_shufflevector(out[i], out[i], 4, 5, 6, 7));
  }
}

/// The same two for rows of two numbers.
template <typename Row> void load_two_columns(const Row &row, Simd *columns) {
  const auto two = [&](int l) {
    return __builtin_shufflevector(_mm_loadu_pd(row(l)), _mm_loadu_pd(row(l + 2)), 0, 1, 2, 3);
  };
  const __m512d even = __builtin_shufflevector(two(0), two(4), 0, 1, 2, 3, 4, 5, 6, 7);
  const __m512d odd = __builtin_shufflevector(two(1), two(5), 0, 1, 2, 3, 4, 5, 6, 7);
  columns[0] = Simd(_mm512_unpacklo_pd(even, odd));
  columns[1] = Simd(_mm512_unpackhi_pd(even, odd));
}

template <typename Use> void for_each_pair(const Simd *columns, const Use &use) {
  const auto a = static_cast<__m512d>(columns[0]), b = static_cast<__m512d>(columns[1]);
  for (int l = 0; const __m512d pairs : {_mm512_unpacklo_pd(a, b), _mm512_unpackhi_pd(a, b)}) {
    use(l, __builtin_shufflevector(pairs, pairs, 0, 1));
    use(l + 2, __builtin_shufflevector(pairs, pairs, 2, 3));
    use(l + 4, __builtin_shufflevector(pairs, pairs, 4, 5));
    use(l++ + 6, __builtin_shufflevector(pairs, pairs, 6, 7));
  }
}
#elif defined(__AVX__)
inline constexpr bool moves_rows = true;

inline void transpose(const __m256d (&in)[4], __m256d (&out)[4]) {
  const __m256d a = _mm256_unpacklo_pd(in[0], in[1]), b = _mm256_unpackhi_pd(in[0], in[1]);
  const __m256d c = _mm256_unpacklo_pd(in[2], in[3]), d = _mm256_unpackhi_pd(in[2], in[3]);
  out[0] = __builtin_shufflevector(a, c, 0, 1, 4, 5);
  out[1] = __builtin_shufflevector(b, d, 0, 1, 4, 5);
  out[2] = __builtin_shufflevector(a, c, 2, 3, 6, 7);
  out[3] = __builtin_shufflevector(b, d, 2, 3, 6, 7);
}

template <typename Row> void load_columns(const Row &row, Simd *columns) {
  __m256d in[4], out[4];
  for (int i = 0; i < 4; ++i)
    in[i] = _mm256_loadu_pd(row(i));
  transpose(in, out);
  for (int i = 0; i < 4; ++i)
    columns[i] = Simd(out[i]);
}

template <typename Use> void for_each_row(const Simd *columns, const Use &use) {
  __m256d in[4], out[4];
  for (int i = 0; i < 4; ++i)
    in[i] = static_cast<__m256d>(columns[i]);
  transpose(in, out);
  for (int i = 0; i < 4; ++i)
    use(i, out[i]);
}

template <typename Row> void load_two_columns(const Row &row, Simd *columns) {
  const auto two = [&](int l) {
    return __builtin_shufflevector(_mm_loadu_pd(row(l)), _mm_loadu_pd(row(l + 2)), 0, 1, 2, 3);
  };
  columns[0] = Simd(_mm256_unpacklo_pd(two(0), two(1)));
  columns[1] = Simd(_mm256_unpackhi_pd(two(0), two(1)));
}

template <typename Use> void for_each_pair(const Simd *columns, const Use &use) {
  const auto a = static_cast<__m256d>(columns[0]), b = static_cast<__m256d>(columns[1]);
  for (int l = 0; const __m256d pairs : {_mm256_unpacklo_pd(a, b), _mm256_unpackhi_pd(a, b)}) {
    use(l, __builtin_shufflevector(pairs, pairs, 0, 1));
    use(l++ + 2, __builtin_shufflevector(pairs, pairs, 2, 3));
  }
}
#else
inline constexpr bool moves_rows = false;
#endif

/// How many leading components of a record move as one row.
template <typename Number, int n>
inline constexpr int row_length =
    moves_rows && std::is_same_v<Number, Simd> ? std::min(n - n % 2, 4) : 0;

} // namespace detail

template <typename Number> Number gather(const double *values, const Indices<Number> &indices) {
  return from_lanes<Number>([&](int l) { return values[indices[l]]; });
}

template <typename Number, int n>
Vec<Number, n> gather(const Vec<double, n> *records, const Indices<Number> &indices) {
  Vec<Number, n> result{};
#ifdef __AVX__
  if constexpr (detail::row_length<Number, n> == 4)
    detail::load_columns([&](int l) { return &records[indices[l]][0]; }, &result[0]);
  else if constexpr (detail::row_length<Number, n> == 2)
    detail::load_two_columns([&](int l) { return &records[indices[l]][0]; }, &result[0]);
#endif
  for (int c = detail::row_length<Number, n>; c < n; ++c)
    result[c] = from_lanes<Number>([&](int l) { return records[indices[l]][c]; });
  return result;
}

enum class Scatter : std::uint8_t { assign, add };

/// Lanes are stored one after another, so indices may repeat.
template <Scatter mode, typename Number, int n>
void scatter(const Vec<Number, n> &values, const Indices<Number> &indices,
             Vec<double, n> *records) {
#ifdef __AVX__
  if constexpr (detail::row_length<Number, n> == 4)
    detail::for_each_row(&values[0], [&](int l, __m256d row) {
      double *target = &records[indices[l]][0];
      _mm256_storeu_pd(target, mode == Scatter::add ? _mm256_loadu_pd(target) + row : row);
    });
  else if constexpr (detail::row_length<Number, n> == 2)
    detail::for_each_pair(&values[0], [&](int l, __m128d row) {
      double *target = &records[indices[l]][0];
      _mm_storeu_pd(target, mode == Scatter::add ? _mm_loadu_pd(target) + row : row);
    });
#endif
  for (int c = detail::row_length<Number, n>; c < n; ++c)
    for (int l = 0; l < n_lanes<Number>; ++l) {
      double &target = records[indices[l]][c];
      target = mode == Scatter::add ? target + lane(values[c], l) : lane(values[c], l);
    }
}

/// Calls `work(indices)` for the numbers below `count`. The last one fills the lanes left over.
template <typename Number, typename Work>
[[gnu::flatten]] void for_each_batch(std::size_t count, const Work &work) {
  const auto end = static_cast<std::uint32_t>(count);
  for (std::uint32_t first = 0; first < end; first += n_lanes<Number>) {
    Indices<Number> indices;
    for (std::uint32_t l = 0; l < indices.size(); ++l)
      indices[l] = std::min(first + l, end - 1);
    work(indices);
  }
}

} // namespace fluctus
