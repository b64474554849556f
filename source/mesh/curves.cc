#include "mesh/curves.h"

#include <algorithm>
#include <set>

namespace fluctus {

Curves::Curves(const std::vector<Bow> &list) {
  for (const Bow &bow : list)
    bows.emplace(Edge(bow.from, bow.to), bow);
}

std::vector<Curves::Bow> Curves::list() const {
  std::vector<Bow> result;
  result.reserve(bows.size());
  for (const auto &entry : bows)
    result.push_back(entry.second);
  return result;
}

Coordinates<3> circle_tangent(const Coordinates<3> &at, const Coordinates<3> &next,
                              const Coordinates<3> &last) {
  // Inversion about a point of a circle makes it a line, parallel to the tangent there.
  const Coordinates<3> near = next - at, far = last - at;
  return unit(1 / dot(near, near) * near - 1 / dot(far, far) * far);
}

Curves Curves::through(const std::map<Edge, Coordinates<3>> &middles, const CellMesh &mesh) {
  Curves curves;
  for (const CellMesh::Face &face : mesh.boundary)
    for (const Edge &edge : edges_of(face.corners))
      if (const auto found = middles.find(edge); found != middles.end()) {
        const Coordinates<3> &a = mesh.cells.points[edge.first],
                             &b = mesh.cells.points[edge.second];
        Coordinates<3> middle = found->second;
        if (mesh.cells.dimension == 2)
          middle[2] = 0;
        curves.add(edge, b - a, circle_tangent(a, middle, b), -circle_tangent(b, middle, a));
      }
  return curves;
}

void Curves::add(const Edge &edge, const Coordinates<3> &chord, const Coordinates<3> &first_tangent,
                 const Coordinates<3> &second_tangent) {
  const double length = norm(chord);
  // This speed at the ends puts the middle of the cubic on the circle.
  const auto departure = [&](const Coordinates<3> &tangent) {
    return 2 * length / (1 + dot(tangent, chord) / length) * tangent - chord;
  };
  const Bow bow{edge.first, edge.second, departure(first_tangent), -departure(second_tangent)};
  if (norm(bow.first) + norm(bow.second) > 1e-5 * length)
    bows.emplace(edge, bow);
}

std::optional<std::size_t> Curves::limit(const CellMesh &mesh, double share) {
  // The corners beside an edge on the boundary move with it, and are no obstacle.
  std::map<Edge, std::set<std::uint32_t>> beside;
  for (const CellMesh::Face &face : mesh.boundary)
    for (const Edge &edge : edges_of(face.corners))
      if (is_curved(edge))
        beside[edge].insert(face.corners.begin(), face.corners.end());

  std::optional<std::size_t> thin_cell;
  const auto &points = mesh.cells.points;
  const auto limit_in = [&](std::size_t cell, const Edge &edge, Bow &bow) {
    for (const std::uint32_t corner : mesh.cells.corners_of(cell)) {
      const Coordinates<3> rise = 0.125 * (bow.first + bow.second);
      const double height = dot(points[corner] - points[edge.first], unit(rise));
      if (beside[edge].contains(corner) || !(height > 1e-3 * norm(rise)) ||
          share * height >= 0.999 * norm(rise))
        continue;
      bow.first = share * height / norm(rise) * bow.first;
      bow.second = share * height / norm(rise) * bow.second;
      thin_cell = cell;
    }
  };
  for (std::size_t cell = 0; cell < mesh.cells.n_cells() && !bows.empty(); ++cell)
    for (const Polygon &face : faces_of(mesh.cells.shapes[cell], mesh.cells.corners_of(cell)))
      for (const Edge &edge : edges_of(face))
        if (const auto found = bows.find(edge); found != bows.end())
          limit_in(cell, edge, found->second);
  return thin_cell;
}

Coordinates<3> Curves::offset(std::uint32_t a, std::uint32_t b, double weight_a, double weight_b,
                              int power) const {
  const auto found = bows.find(edge_between(a, b));
  if (found == bows.end() || weight_a * weight_b == 0)
    return {};
  const double sum = weight_a + weight_b, t = (a < b ? weight_b : weight_a) / sum;
  const Bow &bow = found->second;
  return std::pow(sum, power) * t * (1 - t) * ((1 - t) * bow.first + t * bow.second);
}

bool Curves::is_curved(const Polygon &face, std::span<const Coordinates<3>> points) const {
  const Coordinates<3> normal = unit(area_vector(face, points));
  return std::ranges::any_of(edges_of(face), [&](const Edge &edge) {
    const auto found = bows.find(edge);
    return found != bows.end() &&
           std::abs(dot(found->second.first, normal)) > 1e-6 * norm(found->second.first);
  });
}

} // namespace fluctus
