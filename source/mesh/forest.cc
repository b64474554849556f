#include "mesh/forest.h"

#include "base/timing.h"

#include <deal.II/distributed/tria.h>
#include <deal.II/grid/grid_generator.h>
#include <deal.II/grid/grid_tools.h>

#include <cstring>

namespace fluctus {

template <int dim> struct Forest<dim>::Trees {
  using Triangulation = dealii::parallel::distributed::Triangulation<dim>;
  using Iterator = typename Triangulation::cell_iterator;

  Triangulation triangulation{MPI_COMM_WORLD};
  std::vector<Iterator> owned;
  /// For each active cell of the triangulation, its place in `owned`.
  std::vector<std::uint32_t> place;

  [[nodiscard]] std::size_t place_of(const Iterator &cell) const {
    return place[cell->active_cell_index()];
  }
};

template <int dim>
Forest<dim>::Forest(const Box<dim> &box) : domain(box), trees(std::make_unique<Trees>()) {
  const Phase phase("forest");
  auto &triangulation = trees->triangulation;
  dealii::Point<dim> lower, upper;
  for (int d = 0; d < dim; ++d) {
    lower[d] = box.lower[d];
    upper[d] = box.upper[d];
  }
  dealii::GridGenerator::subdivided_hyper_rectangle(
      triangulation, std::vector(box.subdivisions.begin(), box.subdivisions.end()), lower, upper);

  // Boundary numbers and periodic pairs follow from the lattice, with no tolerance on lengths.
  std::vector<typename Trees::Iterator> coarse;
  for (const auto &cell : triangulation.cell_iterators_on_level(0))
    coarse.push_back(cell);
  std::vector<dealii::GridTools::PeriodicFacePair<typename Trees::Iterator>> pairs;
  for (std::size_t c = 0; c < coarse.size(); ++c) {
    std::size_t stride = 1;
    for (unsigned d = 0; d < dim; stride *= box.subdivisions[d++]) {
      if (!coarse[c]->at_boundary(2 * d))
        continue;
      const auto &opposite = coarse[c + stride * (box.subdivisions[d] - 1)];
      coarse[c]->face(2 * d)->set_boundary_id(2 * d);
      opposite->face(2 * d + 1)->set_boundary_id(2 * d + 1);
      if (box.periodic[d])
        pairs.push_back({{coarse[c], opposite}, {2 * d, 2 * d + 1}, 1, dealii::FullMatrix<double>()});
    }
  }
  if (!pairs.empty())
    triangulation.add_periodicity(pairs);
  triangulation.refine_global(box.global_refinement);
  list_cells();
}

template <int dim> Forest<dim>::~Forest() = default;

template <int dim> std::uint64_t Forest<dim>::n_global_cells() const {
  return trees->triangulation.n_global_active_cells();
}

template <int dim> void Forest<dim>::list_cells() {
  const auto &triangulation = trees->triangulation;
  owned.clear();
  touching.clear();
  trees->owned.clear();
  trees->place.resize(triangulation.n_active_cells());

  using Index = std::array<std::uint32_t, dim>;
  const auto visit = [&](const auto &self, const typename Trees::Iterator &cell,
                         const Index &index) -> void {
    if (cell->has_children()) {
      for (unsigned child = 0; child < (1U << dim); ++child) {
        Index child_index;
        for (int d = 0; d < dim; ++d)
          child_index[d] = 2 * index[d] + ((child >> d) & 1U);
        self(self, cell->child(child), child_index);
      }
    } else if (cell->is_locally_owned()) {
      trees->place[cell->active_cell_index()] = static_cast<std::uint32_t>(owned.size());
      trees->owned.push_back(cell);
      owned.push_back({index, cell->level(), static_cast<int>(cell->subdomain_id())});
    } else if (cell->is_ghost()) {
      touching.push_back({index, cell->level(), static_cast<int>(cell->subdomain_id())});
    }
  };
  for (const auto coarse : triangulation.get_p4est_tree_to_coarse_cell_permutation()) {
    Index index;
    auto rest = static_cast<std::uint32_t>(coarse);
    for (int d = 0; d < dim; rest /= domain.subdivisions[d++])
      index[d] = rest % domain.subdivisions[d];
    visit(visit, typename Trees::Iterator(&triangulation, 0, static_cast<int>(coarse)), index);
  }
}

template <int dim>
std::vector<double> Forest<dim>::adapt(std::span<const Change> changes,
                                       const CellRecords &records) {
  const Phase phase("forest");
  using Triangulation = typename Trees::Triangulation;
  auto &triangulation = trees->triangulation;
  for (std::size_t c = 0; c < changes.size(); ++c)
    if (changes[c] == Change::refine)
      trees->owned[c]->set_refine_flag();
    else if (changes[c] == Change::coarsen)
      trees->owned[c]->set_coarsen_flag();

  const std::size_t size = records.size;
  std::vector<double> record(size), children(size << dim);
  const auto pack = [&](const auto &cell, auto status) {
    if (status == Triangulation::CELL_COARSEN) {
      for (unsigned child = 0; child < (1U << dim); ++child)
        records.pack(trees->place_of(cell->child(child)), {&children[child * size], size});
      records.merge(children, record);
    } else {
      records.pack(trees->place_of(cell), record);
    }
    const auto *bytes = reinterpret_cast<const char *>(record.data());
    return std::vector<char>(bytes, bytes + size * sizeof(double));
  };
  const unsigned handle = size > 0 ? triangulation.register_data_attach(pack, false) : 0;

  triangulation.execute_coarsening_and_refinement();
  list_cells();

  std::vector<double> result(size * owned.size());
  const auto unpack = [&](const auto &cell, auto status, const auto &bytes) {
    if (status != Triangulation::CELL_REFINE) {
      std::memcpy(&result[size * trees->place_of(cell)], &*bytes.begin(), bytes.size());
      return;
    }
    std::memcpy(record.data(), &*bytes.begin(), bytes.size());
    for (unsigned child = 0; child < (1U << dim); ++child)
      records.split(record, child, {&result[size * trees->place_of(cell->child(child))], size});
  };
  if (size > 0)
    triangulation.notify_ready_to_unpack(handle, unpack);
  return result;
}

template class Forest<2>;
template class Forest<3>;

} // namespace fluctus
