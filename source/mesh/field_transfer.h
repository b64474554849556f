#pragma once

#include "mesh/forest_view.h"

#include <functional>
#include <span>
#include <vector>

namespace fluctus {

/// The largest part, up to 1, of the way from an admissible state to another that is admissible.
using AdmissibleFraction =
    std::function<double(std::span<const double> from, std::span<const double> to)>;

/// Carries a nodal field through one change of a forest.
///
/// Each cell takes along the old field's values at its sites, and its mean. The new cell shifts
/// those values to have that mean, and draws them towards it as far as their bounds and
/// admissibility need (Zhang and Shu 2010). A node then averages over its cells by mass. So
/// integrals are kept, linear fields are exact, and where no node is lost nothing changes.
///
/// A cell on a curved boundary changes its volume. It keeps its mean, or when it is split its
/// values, so that constants stay constant. `add_swept` tells what the integrals gain by that.
template <int dim> class FieldTransfer {
public:
  explicit FieldTransfer(std::size_t n_components) : width(n_components) {}

  /// What the forest must carry. The view and the values have to outlive its change.
  [[nodiscard]] CellRecords records(const ForestView<dim> &old_view,
                                    std::span<const double> values) const;

  [[nodiscard]] std::vector<double> nodal_values(const Forest<dim> &forest,
                                                 const ForestView<dim> &view,
                                                 std::span<const double> records,
                                                 const AdmissibleFraction &admissible) const;

  /// Adds what this rank's cells have gained of each component as the boundary moved.
  void add_swept(const ForestView<dim> &view, std::span<const double> records,
                 std::span<double> swept) const;

private:
  using Shares = std::span<const double>;

  [[nodiscard]] std::size_t record_size(const ForestView<dim> &view) const;
  [[nodiscard]] double mean(const CellPattern<dim> &pattern, Shares shares, CellRecords::In record,
                            std::size_t component) const;
  void complete(const CellPattern<dim> &pattern, Shares shares, CellRecords::Out record) const;
  bool restore_mean(const CellPattern<dim> &pattern, Shares shares, CellRecords::In record,
                    const AdmissibleFraction &admissible, std::span<double> values) const;

  std::size_t width;
};

} // namespace fluctus
