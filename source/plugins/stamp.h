#pragma once

#include "base/instruction_set.h"
#include "plugins/fingerprint.h"

#include <fluctus/version.h>

#include <array>
#include <string_view>

namespace fluctus::plugins {

/// What a plugin and the program must agree on: "MARK|version|instructions|fingerprint".
/// Every release must keep the mark and the version where they are, to tell each other's plugins.
using Stamp = std::array<char, 512>;
inline constexpr std::string_view stamp_mark = "fluctus-plugin-stamp";

consteval Stamp make_stamp() noexcept {
  Stamp stamp{};
  std::size_t end = 0;
  const auto append = [&](std::string_view text) {
    for (const char letter : text)
      stamp[end++] = letter;
  };
  for (const std::string_view part : {stamp_mark, {"|"}, {version}, {"|"}})
    append(part);
#define FLUCTUS_APPEND(name, is_used) append((is_used) ? " " name : "");
  FLUCTUS_FOR_EACH_FEATURE(FLUCTUS_APPEND)
#undef FLUCTUS_APPEND
  append("|");
  append(fingerprint);
#if defined(_GLIBCXX_DEBUG) || !_GLIBCXX_USE_CXX11_ABI
  append(" with other containers");
#endif
  return stamp;
}

} // namespace fluctus::plugins
