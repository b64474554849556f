// Hands a heat flux from an atmosphere's grid to an ocean's, and a field between two flat meshes.

#include <fluctus/projection.h>
#include <fluctus/remap.h>

#include <cmath>
#include <cstdio>
#include <stdexcept>

namespace {

const double degree = std::acos(-1.) / 180;

/// A grid of 2n by n boxes, with the area of each and a flux at its centre.
struct Component {
  explicit Component(int n) {
    const double size = 180. / n;
    for (int row = 0; row < n; ++row)
      for (int column = 0; column < 2 * n; ++column) {
        const double west = column * size, east = west + size;
        const double south = row * size - 90, north = south + size;
        grid.corner_longitudes.insert(grid.corner_longitudes.end(), {west, east, east, west});
        grid.corner_latitudes.insert(grid.corner_latitudes.end(), {south, south, north, north});
        areas.push_back(size * degree * (std::sin(north * degree) - std::sin(south * degree)));
        flux.push_back(2 + std::cos((south + size / 2) * degree) *
                               std::sin((west + size / 2) * degree));
      }
  }

  fluctus::SphereGrid grid;
  std::vector<double> areas, flux;
};

void couple_spheres() {
  const Component atmosphere(45), ocean(64);
  std::vector<double> received(ocean.areas.size());
  for (const auto &link : fluctus::remap_matrix(atmosphere.grid, ocean.grid).links)
    received[link.destination] += link.weight * atmosphere.flux[link.source];

  double sent = 0, arrived = 0, error = 0;
  for (std::size_t cell = 0; cell < atmosphere.areas.size(); ++cell)
    sent += atmosphere.areas[cell] * atmosphere.flux[cell];
  for (std::size_t cell = 0; cell < received.size(); ++cell) {
    arrived += ocean.areas[cell] * received[cell];
    error = std::fmax(error, std::abs(received[cell] - ocean.flux[cell]));
  }
  std::printf("sent %.15g\narrived %.15g\nerror %.3g\n", sent, arrived, error);
}

/// From two triangles to the square that they fill.
void couple_planes() {
  fluctus::Projection::Mesh triangles, square;
  triangles.points = square.points = {0, 0, 0, 1, 0, 0, 1, 1, 0, 0, 1, 0};
  triangles.shapes = {5, 5};
  triangles.corners = {0, 1, 2, 0, 2, 3};
  square.shapes = {9};
  square.corners = {0, 1, 2, 3};
  std::printf("mean %.15g\n", fluctus::Projection(triangles, square).cell_field({1, 4})[0]);
}

} // namespace

int main() {
  try {
    couple_spheres();
    couple_planes();
  } catch (const std::exception &error) {
    std::fprintf(stderr, "coupler: %s\n", error.what());
    return 1;
  }
}
