#pragma once

#include "base/frame.h"
#include "tracer/basin.h"

namespace fluctus::tracer {

/// Some of a block's cells as a frame.
struct GridFrame {
  /// The water among the cells from `begin` up to `end`. With a `step` above one, every such cell
  /// stands for the square or cube that it starts.
  GridFrame(const Basin &basin, const Index &begin, const Index &end, int step = 1);

  Frame frame;
  std::vector<std::ptrdiff_t> cells; ///< the place in the arrays of each of the frame's
};

/// A block is written in pieces of whole layers, which bounds the memory that output takes.
std::size_t n_pieces(const Grid &grid);
GridFrame piece_of(const Basin &basin, std::size_t piece);

/// The whole block, thinned out if the grid has more cells than a picture can show.
GridFrame overview_of(const Basin &basin);

/// The cells of this rank that hold a point: several if it lies on their border.
std::vector<std::ptrdiff_t> cells_at(const Basin &basin, const Coordinates<3> &x);

} // namespace fluctus::tracer
