#include "mesh/forest_view.h"

#include "base/timing.h"

#include <absl/container/flat_hash_map.h>

#include <algorithm>
#include <limits>
#include <map>

namespace fluctus {
namespace {

/// Names every site of every cell by whole numbers, the same on all ranks.
template <int dim> class Lattice {
public:
  struct Key : std::array<std::uint32_t, dim> {
    // The array's own comparison is a call to memcmp.
    bool operator==(const Key &other) const {
      bool equal = true;
      for (int d = 0; d < dim; ++d)
        equal = equal && (*this)[d] == other[d];
      return equal;
    }

    template <typename Hash> friend Hash AbslHashValue(Hash hash, const Key &key) {
      return Hash::combine_contiguous(std::move(hash), key.data(), dim);
    }
  };

  explicit Lattice(const Box<dim> &box) : box(box), depth(box.max_level() + 1) {}

  [[nodiscard]] Key key(const ForestCell<dim> &cell, unsigned site) const {
    Key result{};
    for (int d = 0; d < dim; ++d)
      result[d] = (2 * cell.index[d] + Sites<dim>::digit(site, d)) << (depth - cell.level - 1);
    return result;
  }

  /// The key that a site shares with its periodic images.
  [[nodiscard]] Key wrapped(Key key) const {
    for (int d = 0; d < dim; ++d)
      if (box.periodic[d] && key[d] == end(d))
        key[d] = 0;
    return key;
  }

  [[nodiscard]] bool has_images(const Key &key) const {
    for (int d = 0; d < dim; ++d)
      if (box.periodic[d] && (key[d] == 0 || key[d] == end(d)))
        return true;
    return false;
  }

  [[nodiscard]] Coordinates<dim> position(const Key &key) const {
    Coordinates<dim> x{};
    for (int d = 0; d < dim; ++d)
      x[d] = key[d] == end(d) ? box.upper[d]
                              : box.lower[d] + (box.upper[d] - box.lower[d]) * key[d] / end(d);
    return x;
  }

  /// A bit for each side of the cell that is on the boundary.
  [[nodiscard]] unsigned boundary_sides(const ForestCell<dim> &cell) const {
    unsigned sides = 0;
    for (int d = 0; d < dim; ++d) {
      if (!box.periodic[d] && cell.index[d] == 0)
        sides |= 1U << (2 * d);
      if (!box.periodic[d] && cell.index[d] + 1 == box.subdivisions[d] << cell.level)
        sides |= 2U << (2 * d);
    }
    return sides;
  }

private:
  [[nodiscard]] std::uint32_t end(int d) const { return box.subdivisions[d] << depth; }

  Box<dim> box;
  int depth;
};

template <int dim> class ViewBuilder {
public:
  ViewBuilder(const Forest<dim> &forest, ForestView<dim> &view)
      : lattice(forest.box()), view(view), mesh(view.mesh) {
    nodes.reserve(3 * forest.cells().size() / 2 + 2 * forest.ghosts().size());
    for (const auto *cells : {&forest.cells(), &forest.ghosts()})
      for (const ForestCell<dim> &cell : *cells)
        for (unsigned corner = 0; corner < (1U << dim); ++corner)
          nodes.try_emplace(lattice.wrapped(lattice.key(cell, S::of_corner(corner))), unnumbered);

    view.cells.reserve(forest.cells().size());
    for (const ForestCell<dim> &cell : forest.cells())
      add_cell(cell);
    mesh.exchange = NodeExchange(neighbours(forest.ghosts()), images);
    mesh.finish();
  }

private:
  using S = Sites<dim>;
  using Key = typename Lattice<dim>::Key;
  static constexpr std::uint32_t unnumbered = std::numeric_limits<std::uint32_t>::max();

  void add_cell(const ForestCell<dim> &cell) {
    std::uint32_t hanging = 0;
    for (unsigned site = 0; site < S::count; ++site)
      if (S::n_middles(site) == 1 && nodes.contains(lattice.wrapped(lattice.key(cell, site))))
        hanging |= 1U << site;
    const auto &pattern = CellPattern<dim>::get(cell.outer_corner(), hanging);
    view.cells.push_back({&pattern, view.cell_nodes.size()});

    std::array<std::uint32_t, S::count> node_at{};
    for (const unsigned site : pattern.nodes)
      view.cell_nodes.push_back(node_at[site] = number(lattice.key(cell, site)));
    for (const auto &sites : pattern.simplices)
      std::ranges::transform(sites, mesh.simplices.emplace_back().begin(),
                             [&](unsigned site) { return node_at[site]; });

    if (const unsigned sides = lattice.boundary_sides(cell); sides != 0)
      for (const auto &face : pattern.faces)
        if (((sides >> face.side) & 1U) != 0)
          add_face(face, node_at);
  }

  void add_face(const typename CellPattern<dim>::Face &face,
                const std::array<std::uint32_t, S::count> &node_at) {
    auto &added = mesh.faces.emplace_back();
    std::ranges::transform(face.sites, added.nodes.begin(), [&](unsigned s) { return node_at[s]; });
    added.boundary = face.side;
    std::ranges::transform(face.inner, added.inner.begin(), [&](unsigned s) { return node_at[s]; });
  }

  /// The node at a site, made on first use. Periodic images are nodes of their own.
  std::uint32_t number(const Key &key) {
    const auto next = static_cast<std::uint32_t>(mesh.points.size());
    std::uint32_t &original = nodes.try_emplace(lattice.wrapped(key), unnumbered).first->second;
    if (original == unnumbered)
      original = next;
    std::uint32_t node = original;
    if (lattice.has_images(key))
      node = periodic_nodes.try_emplace(key, next).first->second;
    if (node == next) {
      mesh.points.push_back(lattice.position(key));
      if (node != original)
        images.push_back({node, original});
    }
    return node;
  }

  /// The mesh conforms, so a node of ours on a ghost cell is a node of its owner's too.
  std::vector<NodeExchange::Neighbour> neighbours(const std::vector<ForestCell<dim>> &ghosts) {
    std::map<int, std::map<Key, std::uint32_t>> shared;
    for (const ForestCell<dim> &cell : ghosts)
      for (unsigned site = 0; site < S::count; ++site)
        if (const auto found = nodes.find(lattice.wrapped(lattice.key(cell, site)));
            found != nodes.end() && found->second != unnumbered)
          shared[cell.owner].insert(*found);

    std::vector<NodeExchange::Neighbour> result;
    for (const auto &[rank, sorted] : shared) {
      result.push_back({rank, {}});
      for (const auto &entry : sorted)
        result.back().nodes.push_back(entry.second);
    }
    return result;
  }

  Lattice<dim> lattice;
  ForestView<dim> &view;
  SimplexMesh<dim> &mesh;
  absl::flat_hash_map<Key, std::uint32_t> nodes;          ///< by wrapped key
  absl::flat_hash_map<Key, std::uint32_t> periodic_nodes; ///< by their own key
  std::vector<NodeExchange::Image> images;
};

} // namespace

template <int dim> ForestView<dim>::ForestView(const Forest<dim> &forest) {
  const Phase phase("simplex view");
  const ViewBuilder<dim> builder(forest, *this);
}

template struct ForestView<2>;
template struct ForestView<3>;

} // namespace fluctus
