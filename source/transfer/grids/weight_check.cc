#include "transfer/grids/weight_check.h"

#include <fmt/format.h>

namespace fluctus::sphere {
namespace {

/// The largest defect so far, and its cell. A NaN is larger than any.
struct Worst {
  double size = 0;
  std::size_t cell = 0, count = 0;

  void add(double defect, std::size_t at) {
    ++count;
    if (!(std::abs(defect) <= size) && !std::isnan(size)) {
      size = std::abs(defect);
      cell = at;
    }
  }
};

} // namespace

Verdict check_weights(const Weights &weights, double tolerance) {
  const RemapMatrix &matrix = weights.matrix;
  const std::vector<double> &source_areas = weights.source.areas,
                            &destination_areas = weights.destination.areas;
  const bool extensive = weights.method == "extensive";
  std::vector<double> sent(source_areas.size()), received(destination_areas.size());
  double smallest = HUGE_VAL, largest = -HUGE_VAL;
  std::size_t n_negative = 0;
  for (const auto &[to, from, weight] : matrix.links) {
    // The area that the link carries.
    double area = weight * destination_areas[to];
    if (extensive)
      area = weight * source_areas[from];
    else if (weights.normalization == "fracarea")
      area *= matrix.destination_fractions[to];
    else if (weights.normalization == "none")
      area = weight;
    sent[from] += area;
    received[to] += area;
    smallest = std::min(smallest, weight);
    largest = std::max(largest, weight);
    n_negative += weight < -tolerance ? 1 : 0;
  }

  // A partly covered cell is judged against its fraction, unless balancing has moved that.
  const bool fractions_hold = weights.method != "balanced";
  const auto judge = [&](const std::vector<double> &carried, const std::vector<double> &areas,
                         const std::vector<double> &fractions) {
    std::array<Worst, 2> worst;
    for (std::size_t cell = 0; cell < areas.size(); ++cell)
      if (!(fractions[cell] <= 1 - 1e-9))
        worst[0].add(carried[cell] / areas[cell] - 1, cell);
      else if ((fractions[cell] > 0 || carried[cell] != 0) &&
               (fractions_hold || !std::isfinite(carried[cell])))
        worst[1].add(carried[cell] / areas[cell] - fractions[cell], cell);
    return worst;
  };

  Verdict verdict;
  verdict.table =
      fmt::format("  {} links from {} cells to {}; method {}, order {}, normalization {}\n",
                  matrix.links.size(), sent.size(), received.size(),
                  weights.method.empty() ? "not stated" : weights.method, weights.order,
                  weights.normalization.empty() ? "not stated" : weights.normalization);
  const auto report = [&](const char *name, const std::array<Worst, 2> &worst, const Grid &grid,
                          const char *side, bool required) {
    for (const int partly : {0, 1}) {
      const auto &[size, cell, count] = worst[partly];
      if (count == 0)
        continue;
      const std::string where = fmt::format("{} {}", side, grid.describe_cell(cell));
      verdict.table += fmt::format("  {:<14}{:9.2e}  at worst over {} {} covered cells, in {}{}\n",
                                   name, size, count, partly == 0 ? "wholly" : "partly", where,
                                   required ? "" : " (not claimed by this method)");
      if (required && !(size <= tolerance))
        verdict.faults.push_back(fmt::format("{} is off by {:.2e} in {}", name, size, where));
    }
  };
  report("conservation", judge(sent, source_areas, matrix.source_fractions), weights.source,
         "source", true);
  report("consistency", judge(received, destination_areas, matrix.destination_fractions),
         weights.destination, "destination", !extensive && weights.method != "intensive");
  verdict.table += fmt::format("  {:<14}weights from {:.3g} to {:.6g}; {} negative", "bounds",
                               smallest, largest, n_negative);
  if (n_negative > 0 && weights.order == 1)
    verdict.faults.push_back(fmt::format("{} weights are negative", n_negative));
  if (matrix.links.empty())
    verdict.faults.emplace_back("there are no links");
  return verdict;
}

} // namespace fluctus::sphere
