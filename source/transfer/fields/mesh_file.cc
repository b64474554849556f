#include "transfer/fields/mesh_file.h"

#include "base/errors.h"
#include "base/text.h"

#include <absl/strings/ascii.h>
#include <absl/strings/numbers.h>
#include <fmt/format.h>

#include <algorithm>
#include <cstring>
#include <fstream>

namespace fluctus::transfer {

FieldMesh read_mesh(const std::filesystem::path &path) {
  const std::string extension = fold(path.extension().string());
  if (extension != ".msh" && extension != ".vtu" && extension != ".pvtu" && extension != ".pvd")
    throw InputError(path.string(), "the name does not tell the format",
                     "Give a .vtu, .pvtu, .pvd or .msh file.");
  FieldMesh mesh = extension == ".msh" ? read_gmsh(path) : read_vtk(path);
  mesh.name = path.string();
  mesh.finish();
  return mesh;
}

std::string read_bytes(const std::filesystem::path &path) {
  std::error_code error;
  const std::uintmax_t size = std::filesystem::file_size(path, error);
  if (error)
    throw InputError(path.string(), fmt::format("cannot read it ({})", error.message()),
                     "Check the path.");
  std::string bytes(size, '\0');
  if (!std::ifstream(path, std::ios::binary).read(bytes.data(), std::ssize(bytes)))
    throw InputError(path.string(), fmt::format("cannot read it ({})", std::strerror(errno)),
                     "Check its permissions.");
  return bytes;
}

std::optional<double> parse_number(std::string_view word) {
  double value = 0;
  if (absl::SimpleAtod({word.data(), word.size()}, &value))
    return value;
  return std::nullopt;
}

std::string_view take_word(std::string_view &text) {
  const auto begin = std::ranges::find_if_not(text, absl::ascii_isspace);
  const auto end = std::find_if(begin, text.end(), absl::ascii_isspace);
  text = {end, text.end()};
  return {begin, end};
}

} // namespace fluctus::transfer
