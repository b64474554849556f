#include "base/errors.h"
#include "base/text.h"
#include "transfer/fields/mesh_file.h"

#include <absl/container/flat_hash_map.h>
#include <absl/container/flat_hash_set.h>
#include <fmt/format.h>

#include <algorithm>

namespace fluctus::transfer {
namespace {

/// Reads numbers from text or from binary data, and knows where it is for messages.
class Cursor {
public:
  explicit Cursor(const std::filesystem::path &path)
      : name(path.string()), content(read_bytes(path)) {
    // A binary file starts in this way, and must stay as it is.
    if (!content.starts_with("$MeshFormat\n") && !content.starts_with("$MeshFormat\r\n"))
      content = decode_text(content);
    rest = content;
  }

  std::string_view word() { return take_word(rest); }

  double text_number() {
    const std::string_view text = word();
    const std::optional<double> value = parse_number(text);
    if (!value)
      reject(text.empty() ? "the file ends early"
                          : fmt::format("'{}' stands where a number should", excerpt(text)));
    return *value;
  }

  template <typename T> double number() {
    if (!is_binary)
      return text_number();
    if (rest.size() < sizeof(T))
      reject("the file ends early");
    T value{};
    rest.copy(reinterpret_cast<char *>(&value), sizeof(T));
    rest.remove_prefix(sizeof(T));
    return static_cast<double>(value);
  }

  std::int64_t whole(double value) const {
    if (!(std::abs(value) < 1e15) || value != std::floor(value))
      reject(fmt::format("{} stands where a whole number should", value));
    return static_cast<std::int64_t>(value);
  }
  template <typename T> std::int64_t integer() { return whole(number<T>()); }

  /// A number of items, each of which takes at least a byte.
  std::int64_t count(double value) const {
    if (value < 0 || value > static_cast<double>(rest.size()))
      reject(
          fmt::format("a count of {} does not fit the {} bytes that follow", value, rest.size()));
    return whole(value);
  }

  /// Moves past the next occurrence of the text.
  void skip_past(const std::string &text) {
    const std::size_t at = rest.find(text);
    if (at == std::string_view::npos)
      reject(text == "\n" ? "the file ends early" : fmt::format("'{}' is missing", excerpt(text)));
    rest.remove_prefix(at + text.size());
  }

  [[noreturn]] void
  reject(const std::string &cause,
         const std::string &remedy = "The file is cut short or damaged; write it again.") const {
    const std::string_view done(content.data(), content.size() - rest.size());
    throw InputError(is_binary ? fmt::format("{}: byte {}", name, done.size())
                               : fmt::format("{}:{}", name, 1 + std::ranges::count(done, '\n')),
                     cause, remedy);
  }

  bool is_binary = false;

private:
  std::string name, content;
  std::string_view rest;
};

struct ElementType {
  int dimension, n_nodes;
  CellShape shape = CellShape::triangle; ///< unused for points and lines
};

class GmshReader {
public:
  explicit GmshReader(const std::filesystem::path &path) : in(path) {}

  FieldMesh read() && {
    read_format();
    for (std::string_view word = in.word(); !word.empty(); word = in.word()) {
      if (!word.starts_with('$'))
        continue;
      const std::string end = fmt::format("$End{}", word.substr(1));
      if (word != "$Nodes" && word != "$Elements") {
        in.skip_past(end);
        continue;
      }
      in.skip_past("\n");
      if (word == "$Nodes")
        is_old ? read_old_nodes() : read_nodes();
      else
        is_old ? read_old_elements() : read_elements();
      if (in.word() != end)
        in.reject(fmt::format("'{}' does not follow the items that were counted", end));
    }
    return std::move(mesh);
  }

private:
  void read_format() {
    in.skip_past("$MeshFormat");
    const double version = in.text_number();
    is_old = version >= 2 && version < 3;
    const bool is_binary = in.text_number() != 0;
    const double size = in.text_number();
    if (!is_old && version != 4.1)
      in.reject(fmt::format("the format is {}", version), "Save the mesh in format 4.1 or 2.2.");
    in.skip_past("\n");
    in.is_binary = is_binary;
    if (is_binary && (size != 8 || in.integer<std::int32_t>() != 1))
      in.reject("the numbers are those of another kind of machine", "Save the mesh as text.");
    in.skip_past("$EndMeshFormat");
  }

  /// Format 2 gives its counts as text, also in a binary file.
  std::int64_t old_count() {
    const std::int64_t count = in.count(in.text_number());
    in.skip_past("\n");
    return count;
  }

  std::int64_t count() { return in.count(in.number<std::uint64_t>()); }

  /// Format 4 opens a section with its blocks, its items and their range of tags.
  std::int64_t count_blocks() {
    const std::int64_t n_blocks = count();
    count();
    in.number<std::uint64_t>();
    in.number<std::uint64_t>();
    return n_blocks;
  }

  void read_node(std::int64_t tag) {
    const Coordinates<3> x{in.number<double>(), in.number<double>(), in.number<double>()};
    if (!std::ranges::all_of(x, [](double value) { return std::isfinite(value); }))
      in.reject(fmt::format("node {} lies at ({})", tag, fmt::join(x.values, ", ")),
                "Give every node finite coordinates.");
    if (!point_of.emplace(tag, mesh.points.size()).second)
      in.reject(fmt::format("node {} comes twice", tag), "Give each node its own number.");
    mesh.points.push_back(x);
  }

  void read_old_nodes() {
    for (std::int64_t left = old_count(); left > 0; --left)
      read_node(in.integer<std::int32_t>());
  }

  void read_nodes() {
    for (std::int64_t blocks = count_blocks(); blocks > 0; --blocks) {
      const std::int64_t dimension = in.integer<std::int32_t>();
      in.number<std::int32_t>();
      const std::int64_t n_parameters = in.integer<std::int32_t>() != 0 ? dimension : 0;
      std::vector<std::int64_t> tags(count());
      std::ranges::generate(tags, [&] { return in.integer<std::uint64_t>(); });
      for (const std::int64_t tag : tags) {
        read_node(tag);
        for (std::int64_t k = 0; k < n_parameters; ++k)
          in.number<double>();
      }
    }
  }

  ElementType read_type() {
    using enum CellShape;
    constexpr std::array<ElementType, 7> linear{{{1, 2},
                                                 {2, 3, triangle},
                                                 {2, 4, quadrilateral},
                                                 {3, 4, tetrahedron},
                                                 {3, 8, hexahedron},
                                                 {3, 6, prism},
                                                 {3, 5, pyramid}}};
    constexpr std::int64_t point = 15;
    const std::int64_t type = in.integer<std::int32_t>();
    if (type == point)
      return {0, 1};
    if (type < 1 || type > std::ssize(linear))
      in.reject(fmt::format("elements of Gmsh's type {} are not linear", type),
                "Mesh with '-order 1'.");
    return linear[type - 1];
  }

  /// Only the elements of the highest dimension count; the others mark boundaries.
  template <typename Tag> void read_element(std::int64_t tag, const ElementType &type) {
    std::array<std::uint32_t, 8> corners{};
    for (int k = 0; k < type.n_nodes; ++k) {
      const std::int64_t node = in.integer<Tag>();
      const auto point = point_of.find(node);
      if (point == point_of.end())
        in.reject(fmt::format("element {} uses node {}, which is not defined", tag, node));
      corners[k] = point->second;
    }
    if (type.dimension < mesh.dimension)
      return;
    if (type.dimension > mesh.dimension) {
      FieldMesh solid;
      solid.dimension = type.dimension;
      solid.points = std::move(mesh.points);
      mesh = std::move(solid);
    }
    // Format 2 repeats an element for each physical group that it is in.
    if (is_old && !seen.emplace(type.shape, corners).second)
      return;
    // VTK turns a prism's ends the other way.
    if (type.shape == CellShape::prism)
      corners = {corners[0], corners[2], corners[1], corners[3], corners[5], corners[4]};
    mesh.add_cell(type.shape, std::span(corners).first(type.n_nodes));
    mesh.labels.push_back(tag);
  }

  void read_old_elements() {
    for (std::int64_t left = old_count(); left > 0;) {
      // Binary elements come in runs of one type.
      std::int64_t tag = in.is_binary ? 0 : in.integer<std::int32_t>();
      const ElementType type = read_type();
      const std::int64_t run = in.is_binary ? in.count(in.number<std::int32_t>()) : 1;
      const std::int64_t n_tags = in.count(in.number<std::int32_t>());
      for (std::int64_t k = 0; k < run; ++k, --left) {
        if (in.is_binary)
          tag = in.integer<std::int32_t>();
        for (std::int64_t skipped = 0; skipped < n_tags; ++skipped)
          in.number<std::int32_t>();
        read_element<std::int32_t>(tag, type);
      }
    }
  }

  void read_elements() {
    for (std::int64_t blocks = count_blocks(); blocks > 0; --blocks) {
      in.number<std::int32_t>();
      in.number<std::int32_t>();
      const ElementType type = read_type();
      for (std::int64_t left = count(); left > 0; --left)
        read_element<std::uint64_t>(in.integer<std::uint64_t>(), type);
    }
  }

  Cursor in;
  bool is_old = false;
  FieldMesh mesh;
  absl::flat_hash_map<std::int64_t, std::uint32_t> point_of;
  absl::flat_hash_set<std::pair<CellShape, std::array<std::uint32_t, 8>>> seen;
};

} // namespace

FieldMesh read_gmsh(const std::filesystem::path &path) { return GmshReader(path).read(); }

} // namespace fluctus::transfer
