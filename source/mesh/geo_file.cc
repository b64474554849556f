#include "mesh/geo_file.h"

#include "base/errors.h"
#include "base/text.h"
#include "mesh/geo_script.h"
#include "mesh/gmsh_session.h"

#include <absl/container/flat_hash_map.h>
#include <fmt/format.h>
#include <gmsh.h>

#include <algorithm>

namespace fluctus {
namespace {

/// Gmsh writes "'file', line 3: cause" where it knows the place.
[[noreturn]] void reject(std::string place, std::string message) {
  const std::size_t line = message.find("', line "), cause = message.find(':', line);
  if (message.starts_with('\'') && cause != std::string::npos) {
    place = fmt::format("{}:{}", message.substr(1, line - 1),
                        trim(message.substr(line + 8, cause - line - 8)));
    message = trim(message.substr(cause + 1));
  }
  std::ranges::replace(message, '\n', ' ');
  throw InputError(place, fmt::format("Gmsh reports: {}", message), "Correct the geometry.");
}

std::vector<int> entities_of(int dimension) {
  gmsh::vectorpair pairs;
  gmsh::model::getEntities(pairs, dimension);
  std::vector<int> tags;
  for (const auto &pair : pairs)
    tags.push_back(pair.second);
  return tags;
}

std::vector<int> groups_of(int dimension, int entity) {
  std::vector<int> groups;
  gmsh::model::getPhysicalGroupsForEntity(dimension, entity, groups);
  return groups;
}

/// Copies the mesh out of Gmsh's present model.
class Extraction {
public:
  explicit Extraction(int dimension) : dimension(dimension) {
    for (const auto &[tag, position] : nodes()) {
      point_of[tag] = static_cast<std::uint32_t>(mesh.cells.points.size());
      mesh.cells.points.push_back(position);
    }
    mesh.cells.dimension = dimension;
    add_cells();
    add_marks();
  }

  /// Gmsh puts the extra nodes of second-order elements on the true shape.
  [[nodiscard]] std::map<Edge, Coordinates<3>> middles() const {
    const auto listed = nodes();
    const absl::flat_hash_map<std::size_t, Coordinates<3>> positions(listed.begin(), listed.end());
    // Raising the order numbers the nodes afresh, but leaves the corners in their places.
    std::map<std::array<double, 3>, std::uint32_t> point_at;
    for (const auto &mark : mesh.marks)
      for (int k = 0; k < mark.n_corners; ++k)
        point_at[mesh.cells.points[mark.corners.at(k)].values] = mark.corners.at(k);

    std::map<Edge, Coordinates<3>> result;
    std::vector<int> types;
    gmsh::model::mesh::getElementTypes(types, dimension - 1);
    for (const int type : types) {
      std::vector<std::size_t> tags; // Each edge's ends, and then its middle.
      gmsh::model::mesh::getElementEdgeNodes(type, tags);
      for (std::size_t k = 0; k + 2 < tags.size(); k += 3) {
        const auto a = point_at.find(positions.at(tags[k]).values),
                   b = point_at.find(positions.at(tags[k + 1]).values);
        if (a != point_at.end() && b != point_at.end())
          result[edge_between(a->second, b->second)] = positions.at(tags[k + 2]);
      }
    }
    return result;
  }

  transfer::GmshMesh mesh;

private:
  static std::vector<std::pair<std::size_t, Coordinates<3>>> nodes() {
    std::vector<std::size_t> tags;
    std::vector<double> x, parameters;
    gmsh::model::mesh::getNodes(tags, x, parameters, -1, -1, false, false);
    std::vector<std::pair<std::size_t, Coordinates<3>>> result(tags.size());
    for (std::size_t k = 0; k < tags.size(); ++k)
      result[k] = {tags[k], {x[3 * k], x[3 * k + 1], x[3 * k + 2]}};
    return result;
  }

  void for_each_element(int entity_dimension, int entity, const auto &action) const {
    std::vector<int> types;
    std::vector<std::vector<std::size_t>> tags, node_tags;
    gmsh::model::mesh::getElements(types, tags, node_tags, entity_dimension, entity);
    for (std::size_t t = 0; t < types.size(); ++t) {
      const auto type = transfer::gmsh_element_type(types[t]);
      if (!type)
        throw std::runtime_error(fmt::format("it made elements of unsupported type {}", types[t]));
      std::vector<std::uint32_t> corners(type->n_nodes);
      for (std::size_t e = 0; e < tags[t].size(); ++e) {
        for (std::size_t k = 0; k < corners.size(); ++k)
          corners[k] = point_of.at(node_tags[t][e * corners.size() + k]);
        action(tags[t][e], type->shape, corners);
      }
    }
  }

  /// As in a saved mesh, physical groups choose the cells if there are any.
  void add_cells() {
    std::vector<int> entities = entities_of(dimension);
    const auto is_loose = [&](int entity) { return groups_of(dimension, entity).empty(); };
    if (!std::ranges::all_of(entities, is_loose))
      std::erase_if(entities, is_loose);
    for (const int entity : entities)
      for_each_element(dimension, entity, [&](std::size_t tag, CellShape shape, auto &corners) {
        mesh.cells.add_cell(shape, corners);
        mesh.cells.labels.push_back(static_cast<std::int64_t>(tag));
      });
  }

  void add_marks() {
    for (const int entity : entities_of(dimension - 1)) {
      std::vector<int> groups = groups_of(dimension - 1, entity);
      for (int &group : groups) {
        group = std::abs(group);
        gmsh::model::getPhysicalName(dimension - 1, group, mesh.group_names[group]);
      }
      groups.resize(std::max<std::size_t>(groups.size(), 1));
      for_each_element(dimension - 1, entity, [&](std::size_t, CellShape, auto &corners) {
        for (const int group : groups) {
          mesh.marks.push_back({{}, static_cast<int>(corners.size()), entity, group});
          std::ranges::copy(corners, mesh.marks.back().corners.begin());
        }
      });
    }
  }

  int dimension;
  absl::flat_hash_map<std::size_t, std::uint32_t> point_of;
};

void generate(int dimension, double size_factor) {
  // A script that meshes may also have refined or smoothed, which meshing again would lose.
  std::vector<int> types;
  gmsh::model::mesh::getElementTypes(types, dimension);
  const auto is_linear = [](int type) { return transfer::gmsh_element_type(type).has_value(); };
  if (!types.empty() && size_factor == 1 && std::ranges::all_of(types, is_linear))
    return;
  if (!types.empty())
    gmsh::model::mesh::clear();

  double own_factor = 1;
  gmsh::option::getNumber("Mesh.MeshSizeFactor", own_factor);
  gmsh::option::setNumber("Mesh.MeshSizeFactor", own_factor * size_factor);
  if (size_factor != 1)
    gmsh::option::setNumber("Mesh.FlexibleTransfinite", 1);
  gmsh::option::setNumber("Mesh.ElementOrder", 1);
  gmsh::model::mesh::generate(dimension);
}

} // namespace

MeshedGeometry mesh_geometry(const std::filesystem::path &path, int dimension, double size_factor,
                             const WantsMiddles &wants_middles) {
  const GeoScript script(path);
  const GmshSession session(path.string());
  const auto attempt = [&](const auto &work) {
    if (const std::string error = GmshSession::error_in(work); !error.empty())
      reject(path.string(), script.in_original_terms(error));
  };

  attempt([&] { gmsh::open(script.path().string()); });
  const int found = std::max(gmsh::model::getDimension(), 0);
  if (found != dimension)
    throw InputError(
        path.string(),
        fmt::format("the geometry has {} dimensions, and the case has {}", found, dimension),
        found >= 2 ? fmt::format("Set 'Dimension = {}', or change the geometry.", found)
                   : fmt::format("Define a '{}'.", dimension == 2 ? "Plane Surface" : "Volume"));
  attempt([&] { generate(dimension, size_factor); });

  MeshedGeometry result;
  attempt([&] {
    Extraction extraction(dimension);
    if (wants_middles(extraction.mesh.cells)) {
      gmsh::option::setNumber("Mesh.SecondOrderLinear", 0);
      gmsh::model::mesh::setOrder(2);
      result.middles = extraction.middles();
    }
    result.mesh = std::move(extraction.mesh);
  });
  return result;
}

} // namespace fluctus
