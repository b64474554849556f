#pragma once

#include "base/parameters.h"
#include "base/vec.h"

#include <array>
#include <string>
#include <vector>

namespace fluctus {

/// The domain and its coarsest mesh: the subsection `Mesh`.
template <int dim> struct Box {
  Box() = default;
  /// A model may halve the cells that the case asks for `further_levels` more times.
  explicit Box(const Section &mesh, int further_levels = 0);

  Coordinates<dim> lower{};
  Coordinates<dim> upper{};
  std::array<unsigned, dim> subdivisions{};
  int global_refinement = 0;
  std::array<bool, dim> periodic{};

  /// The sides in order: side 2d is the lower end of direction d, and side 2d + 1 the upper.
  static std::vector<std::string> side_names();

  /// The index of the side that a `Boundary` subsection names. Throws InputError if there is none.
  static unsigned side_named(const std::string &name, const Section &boundary);

  /// Joins the sides that are marked, by the place that asks for it. Both of a pair must be.
  void make_periodic(const std::array<std::string, 2 * dim> &places);

  [[nodiscard]] double volume() const;

  /// The number of cells if all were on this level.
  [[nodiscard]] double n_cells(int level) const;

  /// The longest side of a cell on this level.
  [[nodiscard]] double cell_size(int level) const;

  /// The deepest level that the forest can address.
  [[nodiscard]] int max_level() const;

  /// The most cells that the ranks of this run may hold.
  static double max_cells();
};

} // namespace fluctus
