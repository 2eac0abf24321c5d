#pragma once

#include "kernels/cost.h"

namespace flowslam::dcflow {

/// A square window of displacements for each node of a lattice. The windows differ in position.
struct Volume {
  int cols = 0;
  int rows = 0;
  int side = kBlockSide;
  const Cell* offsets = nullptr;       ///< The displacement of each window's first cell.
  const std::uint8_t* grey = nullptr;  ///< At each node.
  const Cost* costs = nullptr;
  Cost* sums = nullptr;
};

struct Penalties {
  int adjacent = 0;   ///< P1, to each of the four adjacent displacements.
  int jump = 0;       ///< P2, to any other. It falls to a third across an edge.
  int edge_grey = 0;  ///< The smallest grey step that is an edge.
};

inline constexpr int kPathCount = 4;

/// Semi-global aggregation in both directions along rows [begin, end). Overwrites their sums.
void AggregateRows(const Volume& volume, const Penalties& penalties, int begin, int end);

/// The same along columns [begin, end). Adds to their sums.
void AggregateColumns(const Volume& volume, const Penalties& penalties, int begin, int end);

/// The index of the first smallest of `count` costs. `count` is a multiple of 64.
int CheapestIndex(const Cost* costs, int count);

}  // namespace flowslam::dcflow
