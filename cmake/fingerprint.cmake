# Writes the header OUTPUT with a digest of the files HEADERS.
foreach(header IN LISTS HEADERS)
  file(SHA256 ${header} digest)
  string(APPEND digests ${digest})
endforeach()
string(SHA256 digest "${digests}")
file(WRITE ${OUTPUT} "#pragma once

namespace fluctus::plugins {
inline constexpr const char *fingerprint = \"${digest}\";
}
")
