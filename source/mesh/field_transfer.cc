#include "mesh/field_transfer.h"

#include <algorithm>

// A record is the components at each site, and then their means over the cell.

namespace fluctus {
namespace {

/// The parent's site under a corner of one of its children.
template <int dim> unsigned parent_site(unsigned child, unsigned corner) {
  return (Sites<dim>::of_corner(child) + Sites<dim>::of_corner(corner)) / 2;
}

} // namespace

template <int dim>
double FieldTransfer<dim>::mean(const CellPattern<dim> &pattern, CellRecords::In record,
                                std::size_t component) const {
  // Summing differences gives a constant its exact value.
  const double first = record[component];
  double sum = 0;
  for (std::size_t i = 0; i < pattern.nodes.size(); ++i)
    sum += pattern.shares[i] * (record[pattern.nodes[i] * width + component] - first);
  return first + sum;
}

template <int dim>
void FieldTransfer<dim>::complete(const CellPattern<dim> &pattern, CellRecords::Out record) const {
  for (std::size_t c = 0; c < width; ++c) {
    for (const auto &[site, first, second] : pattern.midpoints)
      record[site * width + c] = 0.5 * (record[first * width + c] + record[second * width + c]);
    record[Sites<dim>::count * width + c] = mean(pattern, record, c);
  }
}

template <int dim>
CellRecords FieldTransfer<dim>::records(const ForestView<dim> &old_view,
                                        std::span<const double> values) const {
  using S = Sites<dim>;
  constexpr unsigned n_children = 1U << dim;
  const std::size_t means = S::count * width, size = means + width;

  const auto pack = [this, &old_view, values](std::size_t cell, CellRecords::Out record) {
    const CellPattern<dim> &pattern = *old_view.cells[cell].pattern;
    const auto nodes = old_view.nodes_of(cell);
    for (std::size_t i = 0; i < nodes.size(); ++i)
      std::copy_n(&values[nodes[i] * width], width, &record[pattern.nodes[i] * width]);
    complete(pattern, record);
  };
  const auto merge = [this, means, size](CellRecords::In children, CellRecords::Out parent) {
    for (unsigned child = 0; child < n_children; ++child)
      for (unsigned corner = 0; corner < n_children; ++corner)
        std::copy_n(&children[child * size + S::of_corner(corner) * width], width,
                    &parent[parent_site<dim>(child, corner) * width]);
    for (std::size_t c = means; c < size; ++c) {
      double sum = 0;
      for (unsigned child = 1; child < n_children; ++child)
        sum += children[child * size + c] - children[c];
      parent[c] = children[c] + sum / n_children;
    }
  };
  const auto split = [this](CellRecords::In parent, unsigned child, CellRecords::Out record) {
    for (unsigned corner = 0; corner < n_children; ++corner)
      std::copy_n(&parent[parent_site<dim>(child, corner) * width], width,
                  &record[S::of_corner(corner) * width]);
    complete(CellPattern<dim>::get(child, 0), record);
  };
  return {size, pack, merge, split};
}

/// Sets `values` at the pattern's nodes. Returns false if the record's own will do.
template <int dim>
bool FieldTransfer<dim>::restore_mean(const CellPattern<dim> &pattern, CellRecords::In record,
                                      const AdmissibleFraction &admissible,
                                      std::span<double> values) const {
  const CellRecords::In means = record.subspan(Sites<dim>::count * width);
  bool has_mean = true;
  for (std::size_t c = 0; c < width && has_mean; ++c)
    has_mean = mean(pattern, record, c) == means[c];
  if (has_mean)
    return false;

  const std::size_t n_nodes = pattern.nodes.size();
  for (std::size_t c = 0; c < width; ++c) {
    double lowest = means[c], highest = means[c];
    for (unsigned site = 0; site < Sites<dim>::count; ++site) {
      lowest = std::min(lowest, record[site * width + c]);
      highest = std::max(highest, record[site * width + c]);
    }
    const double present_mean = mean(pattern, record, c);
    double scale = 1;
    for (const unsigned site : pattern.nodes)
      if (const double deviation = record[site * width + c] - present_mean; deviation != 0)
        scale = std::min(scale, ((deviation > 0 ? highest : lowest) - means[c]) / deviation);
    for (std::size_t i = 0; i < n_nodes; ++i)
      values[i * width + c] =
          means[c] + scale * (record[pattern.nodes[i] * width + c] - present_mean);
  }

  double scale = 1;
  for (std::size_t i = 0; i < n_nodes; ++i)
    scale = std::min(scale, admissible(means, values.subspan(i * width, width)));
  for (std::size_t k = 0; k < n_nodes * width && scale < 1; ++k)
    values[k] = means[k % width] + scale * (values[k] - means[k % width]);
  return true;
}

template <int dim>
std::vector<double> FieldTransfer<dim>::nodal_values(const Forest<dim> &forest,
                                                     const ForestView<dim> &view,
                                                     std::span<const double> records,
                                                     const AdmissibleFraction &admissible) const {
  const SimplexMesh<dim> &mesh = view.mesh;
  const std::size_t size = (Sites<dim>::count + 1) * width;
  std::vector<double> result(mesh.n_nodes() * width), correction(result.size());
  std::vector<double> restored(Sites<dim>::count * width);

  const double coarse_volume = forest.box().volume() / forest.box().n_cells(0);
  for (std::size_t cell = 0; cell < view.cells.size(); ++cell) {
    const CellPattern<dim> &pattern = *view.cells[cell].pattern;
    const CellRecords::In record = records.subspan(cell * size, size);
    const auto nodes = view.nodes_of(cell);
    for (std::size_t i = 0; i < nodes.size(); ++i)
      std::copy_n(&record[pattern.nodes[i] * width], width, &result[nodes[i] * width]);
    if (!restore_mean(pattern, record, admissible, restored))
      continue;
    const double volume = std::ldexp(coarse_volume, -dim * forest.cells()[cell].level);
    for (std::size_t i = 0; i < nodes.size(); ++i)
      for (std::size_t c = 0; c < width; ++c)
        correction[nodes[i] * width + c] +=
            volume * pattern.shares[i] *
            (restored[i * width + c] - record[pattern.nodes[i] * width + c]);
  }

  // The old field is continuous, so the copies of a node differ by round-off at most.
  mesh.exchange.combine(result, width, parallel::Reduction::max);
  mesh.exchange.combine(correction, width, parallel::Reduction::sum);
  for (std::size_t node = 0; node < mesh.n_nodes(); ++node)
    for (std::size_t c = 0; c < width; ++c)
      result[node * width + c] += correction[node * width + c] / mesh.mass[node];
  return result;
}

template class FieldTransfer<2>;
template class FieldTransfer<3>;

} // namespace fluctus
