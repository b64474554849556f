#pragma once

#include <fluctus/remap.h>

#include <cmath>
#include <optional>

namespace fluctus::sphere {

/// A latitude-longitude box, in degrees. East is up to a whole turn beyond west.
struct Extent {
  double west, east, south, north;
};

/// A grid with what its file says of it.
struct Grid : SphereGrid {
  std::string name;                          ///< as the user gave it
  std::vector<std::size_t> dimensions;       ///< the fastest first
  std::vector<double> longitudes, latitudes; ///< of the centres, in degrees
  /// Whether it was made from two axes in a way that lets no cells overlap.
  bool is_disjoint = false;

  [[nodiscard]] std::size_t size() const { return corner_longitudes.size() / n_corners; }

  /// "cell 7", with its row and column if it has them; counted from 1, like a weight file's.
  [[nodiscard]] std::string describe_cell(std::size_t cell) const;

  /// The cell as a latitude-longitude box, if its corners are those of one.
  [[nodiscard]] std::optional<Extent> extent(std::size_t cell) const;
};

inline bool is_on_sphere(double longitude, double latitude) {
  return std::abs(longitude) < 1e4 && std::abs(latitude) < 90.001;
}

/// The limit on a grid's cells, and on a cell's corners.
inline constexpr std::size_t max_cells = 200'000'000, max_corners = 10'000;

/// Throws InputError if the weights of a grid of this size would not fit into the memory.
void require_memory_for(double n_cells, const std::string &place);

/// The grid of all pairs of two axes' cells. Each axis has two bounds for each centre.
Grid rectilinear_grid(const std::vector<double> &longitudes,
                      const std::vector<double> &longitude_bounds,
                      const std::vector<double> &latitudes,
                      const std::vector<double> &latitude_bounds);

/// Bounds halfway between centres. Those of latitudes that come near a pole end on it.
std::vector<double> bounds_between(const std::vector<double> &centres, bool are_latitudes);

/// A global grid by CDO's name for it: r360x180, global_0.5, n80 or F80.
std::optional<Grid> named_grid(const std::string &name);

} // namespace fluctus::sphere
