#include "transfer/grids/cell_shape.h"

#include <gtest/gtest.h>

#include <random>

namespace fluctus::sphere {
namespace {

/// A star-shaped polygon, seldom convex, that may hold a pole or run along latitudes.
Grid random_cell(std::mt19937 &engine) {
  const auto uniform = [&] { return std::uniform_real_distribution<>()(engine); };
  const Point up = point_at(360 * uniform(), engine() % 4 == 0 ? 89 : 180 * uniform() - 90);
  const Point east = HalfSphere::left_of(up, point_at(10, 20)).normal, north = cross(up, east);
  const double size = 0.4 * uniform() + 0.01, winding = engine() % 2 == 0 ? 1 : -1;
  Grid grid;
  grid.n_corners = 5 + engine() % 4;
  grid.edges = engine() % 2 == 0 ? Grid::Edges::great_circles : Grid::Edges::latitude_circles;
  for (std::size_t i = 0; i < grid.n_corners; ++i) {
    const double angle =
        winding * 360 * degree * static_cast<double>(i) / static_cast<double>(grid.n_corners);
    const Point x =
        up + size * (0.3 + uniform()) * (std::cos(angle) * east + std::sin(angle) * north);
    grid.corner_longitudes.push_back(longitude_of(x));
    // Rounding puts corners on the other grid's lines, and on one latitude.
    grid.corner_latitudes.push_back(size > 0.2 ? 5 * std::round(latitude_of(x) / 5)
                                               : latitude_of(x));
  }
  return grid;
}

TEST(Sphere, AnyGlobalGridTilesAnyPolygon) {
  std::mt19937 engine(11); // NOLINT(bugprone-random-generator-seed): failures must repeat
  for (const auto edges : {Grid::Edges::great_circles, Grid::Edges::latitude_circles})
    for (const char *name : {"r8x6", "r12x18", "r9x7"}) {
      Grid grid = named_grid(name).value_or(Grid{});
      grid.edges = edges;
      for (int trial = 0; trial < 100; ++trial) {
        const CellShape polygon(random_cell(engine), 0);
        Measure sum;
        for (std::size_t cell = 0; cell < grid.size(); ++cell) {
          const Measure part = polygon.overlap(CellShape(grid, cell), true);
          sum = {sum.area + part.area, sum.moment + part.moment};
        }
        EXPECT_NEAR(sum.area, polygon.area(), 1e-14) << name << " " << trial;
        EXPECT_LT(norm(sum.moment - polygon.moment()), 1e-13);
      }
    }
}

TEST(Sphere, AreasAreThoseOfGeometry) {
  Grid octant;
  octant.n_corners = 3;
  octant.corner_longitudes = {0, 90, 0};
  octant.corner_latitudes = {0, 0, 90};
  EXPECT_NEAR(CellShape(octant, 0).area(), std::numbers::pi / 2, 1e-15);
  EXPECT_NEAR(CellShape(octant, 0).moment()[0], std::numbers::pi / 4, 1e-15);

  Grid cap = octant;
  cap.corner_longitudes = {0, 120, 240};
  cap.corner_latitudes = {-60, -60, -60};
  cap.edges = Grid::Edges::latitude_circles;
  EXPECT_NEAR(CellShape(cap, 0).area(), std::numbers::pi * (2 - std::sqrt(3)), 1e-14);
}

TEST(Sphere, ThePublicInterfaceGivesWeightsOrARuntimeError) {
  SphereGrid halves, whole;
  halves.corner_longitudes = {0, 10, 10, 0, 10, 40, 40, 10};
  halves.corner_latitudes = {0, 0, 50, 50, 0, 0, 50, 50};
  whole.corner_longitudes = {0, 40, 40, 0};
  whole.corner_latitudes = {0, 0, 50, 50};
  const RemapMatrix matrix = remap_matrix(halves, whole);
  ASSERT_EQ(matrix.links.size(), 2);
  EXPECT_NEAR(matrix.links[0].weight, 0.25, 1e-15);
  EXPECT_NEAR(matrix.links[1].weight, 0.75, 1e-15);
  whole.mask = {1, 1};
  EXPECT_THROW(remap_matrix(halves, whole), std::runtime_error);
}

} // namespace
} // namespace fluctus::sphere
