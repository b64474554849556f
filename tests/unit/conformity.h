#pragma once

#include "mesh/simplex_mesh.h"

#include <gtest/gtest.h>

#include <algorithm>

namespace fluctus {

/// Round a node, the simplices' normals cancel against the boundary's only if the mesh conforms.
template <int dim> void expect_conforming(const SimplexMesh<dim> &mesh) {
  std::vector<Coordinates<dim>> sums(mesh.n_nodes());
  for (const auto &nodes : mesh.simplices) {
    const auto geometry = mesh.geometry(nodes);
    EXPECT_GT(geometry.volume, 0);
    for (int i = 0; i <= dim; ++i)
      sums[nodes[i]] += geometry.normals[i];
  }
  for (const auto &face : mesh.faces)
    for (int i = 0; i < dim; ++i) {
      sums[face.nodes[i]] -= face.area / dim * face.normal;
      const Coordinates<dim> inwards = mesh.points[face.inner[i]] - mesh.points[face.nodes[i]];
      EXPECT_LT(dot(inwards, face.normal), -0.2 * norm(inwards));
    }
  mesh.exchange.sum(sums);
  EXPECT_TRUE(std::ranges::all_of(sums, [](const auto &sum) { return norm(sum) < 1e-14; }));
}

} // namespace fluctus
