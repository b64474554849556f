#pragma once

namespace fluctus {

/// The release, as "major.minor.patch".
inline constexpr const char *version = "0.1.0";

} // namespace fluctus
