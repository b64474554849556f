#include "base/files.h"

#include "base/errors.h"

#include <absl/strings/escaping.h>
#include <absl/strings/str_replace.h>
#include <fcntl.h>
#include <fmt/format.h>
#include <unistd.h>

#include <cerrno>
#include <cstdio>
#include <cstring>
#include <fstream>

namespace fluctus {

void write_file(const std::filesystem::path &path, std::string_view content) {
  const std::filesystem::path partial = path.string() + ".partial";
  std::ofstream file(partial, std::ios::binary);
  file.write(content.data(), static_cast<std::streamsize>(content.size()));
  file.close();
  if (!file || std::rename(partial.c_str(), path.c_str()) != 0) {
    const int cause = errno;
    std::error_code ignored;
    std::filesystem::remove(partial, ignored);
    errno = cause;
    fail_to_write(path);
  }
}

void sync_to_disk(const std::filesystem::path &path) {
  const int file = open(path.c_str(), O_RDONLY | O_CLOEXEC);
  if (file < 0)
    fail_to_write(path);
  const int cause = fsync(file) == 0 ? 0 : errno;
  close(file);
  errno = cause;
  if (cause != 0 && cause != EINVAL) // Some disks cannot sync a folder.
    fail_to_write(path);
}

void fail_to_write(const std::filesystem::path &path) {
  throw RunError(fmt::format("{}: cannot write it ({}). Check the folder's permissions and space.",
                             path.string(), std::strerror(errno)));
}

std::string escape_markup(std::string_view text) {
  return absl::StrReplaceAll(
      {text.data(), text.size()},
      {{"&", "&amp;"}, {"<", "&lt;"}, {">", "&gt;"}, {"\"", "&quot;"}, {"'", "&#39;"}});
}

std::string base64(std::string_view bytes) {
  return absl::Base64Escape({bytes.data(), bytes.size()});
}

} // namespace fluctus
