#pragma once

#include <cstddef>
#include <cstdint>
#include <string>
#include <vector>

/// Conservative weights between two grids on the sphere. Link with fluctus::transfer.
/// Set the members of these structures by name: later releases may add more.
namespace fluctus {

struct SphereGrid {
  enum class Edges : std::uint8_t {
    automatic, ///< latitude circles if every cell is a latitude-longitude box
    great_circles,
    latitude_circles ///< between corners of equal latitude; great circles elsewhere
  };

  /// In degrees, `n_corners` for each cell, in either winding. Repeat a corner to use fewer.
  std::vector<double> corner_longitudes, corner_latitudes;
  std::size_t n_corners = 4;
  /// Zero for a cell that takes no part. Empty if all do.
  std::vector<int> mask;
  /// The model's true areas, in steradians. Empty if they are the polygons'.
  std::vector<double> areas;
  Edges edges = Edges::automatic;
};

struct RemapOptions {
  enum class Method : std::uint8_t {
    scrip,     ///< keeps constants; conserves only with the polygons' areas
    intensive, ///< conserves with the true areas
    extensive, ///< conserves the sum of values that are integrals over cells
    balanced   ///< conserves with the true areas, and keeps constants
  };

  Method method = Method::intensive;
  int order = 1; ///< 1 or 2
  /// Whether a partly covered cell gets the mean over its covered part, or over all of it.
  bool mean_over_covered_part = true;
};

/// A destination's value is the sum of weight times source value over its links.
struct RemapMatrix {
  struct Link {
    std::uint32_t destination, source; ///< counted from 0
    double weight;
  };

  std::vector<Link> links; ///< sorted by destination, then by source
  /// The part of each cell that the other grid covers.
  std::vector<double> source_fractions, destination_fractions;
  /// What the caller's user should be told, such as cells that overlap.
  std::vector<std::string> warnings;
};

/// Uses no MPI. Throws std::runtime_error, with a message for the user, if a grid is unusable.
RemapMatrix remap_matrix(const SphereGrid &source, const SphereGrid &destination,
                         const RemapOptions &options = {});

} // namespace fluctus
