#pragma once

#include "transfer/grids/weights.h"

namespace fluctus::sphere {

/// Changes the areas that the links carry until those of each wholly covered cell, on both grids,
/// add up to its true area: section 8.6 of Chavas et al. (2013). Partly covered cells are free.
///
/// The change is the one of least relative entropy, a factor for each cell, so no weight can turn
/// negative. Where the overlaps allow no solution, links to the source cells' neighbours are added
/// (their equation 31). Where the true areas' totals differ, the source's are scaled (section 8.2).
/// Both are reported in the weights' warnings. Throws InputError if nothing helps.
void balance(Weights &weights, Overlaps &overlaps);

} // namespace fluctus::sphere
