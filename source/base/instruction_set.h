#pragma once

#define FLUCTUS_TEXT(word) #word
/// Whether the compiler may use a feature, given the macro by which it says so.
#define FLUCTUS_USES(macro) (FLUCTUS_TEXT(macro)[0] == '1')

/// Calls `feature(name, is_used)` for each extension of x86-64 that a compiler emits unasked.
// clang-format off
#define FLUCTUS_FOR_EACH_FEATURE(feature)                                                          \
  feature("sse3", FLUCTUS_USES(__SSE3__))                                                          \
  feature("ssse3", FLUCTUS_USES(__SSSE3__))                                                        \
  feature("sse4.1", FLUCTUS_USES(__SSE4_1__))                                                      \
  feature("sse4.2", FLUCTUS_USES(__SSE4_2__))                                                      \
  feature("sse4a", FLUCTUS_USES(__SSE4A__))                                                        \
  feature("popcnt", FLUCTUS_USES(__POPCNT__))                                                      \
  feature("bmi", FLUCTUS_USES(__BMI__))                                                            \
  feature("bmi2", FLUCTUS_USES(__BMI2__))                                                          \
  feature("avx", FLUCTUS_USES(__AVX__))                                                            \
  feature("avx2", FLUCTUS_USES(__AVX2__))                                                          \
  feature("fma", FLUCTUS_USES(__FMA__))                                                            \
  feature("fma4", FLUCTUS_USES(__FMA4__))                                                          \
  feature("xop", FLUCTUS_USES(__XOP__))                                                            \
  feature("gfni", FLUCTUS_USES(__GFNI__))                                                          \
  feature("avx512f", FLUCTUS_USES(__AVX512F__))                                                    \
  feature("avx512vl", FLUCTUS_USES(__AVX512VL__))                                                  \
  feature("avx512bw", FLUCTUS_USES(__AVX512BW__))                                                  \
  feature("avx512dq", FLUCTUS_USES(__AVX512DQ__))                                                  \
  feature("avx512cd", FLUCTUS_USES(__AVX512CD__))                                                  \
  feature("avx512vbmi", FLUCTUS_USES(__AVX512VBMI__))                                              \
  feature("avx512vbmi2", FLUCTUS_USES(__AVX512VBMI2__))                                            \
  feature("avx512ifma", FLUCTUS_USES(__AVX512IFMA__))                                              \
  feature("avx512vnni", FLUCTUS_USES(__AVX512VNNI__))                                              \
  feature("avx512bitalg", FLUCTUS_USES(__AVX512BITALG__))                                          \
  feature("avx512vpopcntdq", FLUCTUS_USES(__AVX512VPOPCNTDQ__))
// clang-format on
