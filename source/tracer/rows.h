#pragma once

#include "base/simd.h"
#include "tracer/grid.h"

/// Loops over a grid's rows, a register at a time.
namespace fluctus::tracer {

template <typename Number = Simd> Number load(const double *from) {
  if constexpr (std::is_same_v<Number, double>)
    return *from;
  else
    return Number(from, std::experimental::element_aligned);
}

inline void store(double *to, double value) { *to = value; }
inline void store(double *to, const Simd &value) {
  value.copy_to(to, std::experimental::element_aligned);
}

/// Calls `work(place of the row's first cell)` in one layer, if the extent has it. A layer is a row
/// in 2D, and a plane in 3D.
template <typename Work>
[[gnu::flatten]] void for_each_row_in(int layer, const Grid &grid, const Index &extent,
                                      const Work &work) {
  if (layer >= 0 && layer < extent[grid.dim - 1])
    for (int j = 0; j < (grid.dim == 2 ? 1 : extent[1]); ++j)
      work(grid.at({0, j, 0}) + layer * grid.stride[grid.dim - 1]);
}

template <typename Work>
void for_each_row(const Grid &grid, const Index &extent, const Work &work) {
  for (int layer = 0; layer < extent[grid.dim - 1]; ++layer)
    for_each_row_in(layer, grid, extent, work);
}

/// Calls `work(place)` for each register's worth. The last of a row runs on into the halo.
template <typename Number = Simd, typename Work>
void for_each_register_in(int layer, const Grid &grid, const Index &extent, const Work &work) {
  for_each_row_in(layer, grid, extent, [&, work](std::ptrdiff_t row) {
    for (std::ptrdiff_t at = row, end = row + extent[0]; at < end; at += n_lanes<Number>)
      work(at);
  });
}

template <typename Work>
void for_each_register(const Grid &grid, const Index &extent, const Work &work) {
  for (int layer = 0; layer < extent[grid.dim - 1]; ++layer)
    for_each_register_in(layer, grid, extent, work);
}

/// Which lanes of the register that starts at column `i` hold cells of the block.
inline auto inside(const Grid &grid, int i) {
  return from_lanes<Simd>([](int l) { return 1. * l; }) < 1. * (grid.size[0] - i);
}

/// Addresses and sizes by value: a kernel's stores could otherwise alias them.
struct FaceView {
  FaceView(const Grid &grid, const FaceArrays &faces) : dim(grid.dim), stride(grid.stride) {
    for (int d = 0; d < dim; ++d) {
      values[d] = faces[d].data();
      inverse_spacing[d] = 1 / grid.spacing[d];
    }
  }

  template <typename Number = Simd> [[nodiscard]] Number lower(int d, std::ptrdiff_t at) const {
    return load<Number>(values[d] + at);
  }
  template <typename Number = Simd> [[nodiscard]] Number upper(int d, std::ptrdiff_t at) const {
    return load<Number>(values[d] + at + stride[d]);
  }

  template <typename Number = Simd> [[nodiscard]] Number divergence(std::ptrdiff_t at) const {
    const auto along = [&](int d) {
      return inverse_spacing[d] * (upper<Number>(d, at) - lower<Number>(d, at));
    };
    const Number level = along(0) + along(1);
    return dim == 3 ? level + along(2) : level;
  }

  int dim;
  std::array<std::ptrdiff_t, 3> stride;
  std::array<const double *, 3> values{};
  std::array<double, 3> inverse_spacing{};
};

} // namespace fluctus::tracer
