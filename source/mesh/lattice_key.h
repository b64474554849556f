#pragma once

#include <array>
#include <cstdint>
#include <utility>

namespace fluctus {

/// The name of a site of a forest's cell: whole numbers that are the same on all ranks.
template <int n> struct LatticeKey : std::array<std::uint32_t, n> {
  // The array's own comparison is a call to memcmp.
  bool operator==(const LatticeKey &other) const {
    bool equal = true;
    for (int d = 0; d < n; ++d)
      equal = equal && (*this)[d] == other[d];
    return equal;
  }

  template <typename Hash> friend Hash AbslHashValue(Hash hash, const LatticeKey &key) {
    return Hash::combine_contiguous(std::move(hash), key.data(), n);
  }
};

} // namespace fluctus
