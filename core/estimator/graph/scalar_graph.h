#pragma once

#include <span>
#include <vector>

namespace flowslam {

/// A measurement of the difference between the values of two nodes.
struct ScalarEdge {
  int first = 0;
  int second = 0;
  double variance = 0;
};

/// The variance of the difference between the two nodes of each pair, given all the edges, which
/// must join all the nodes. It takes about as long as one sparse factorisation.
std::vector<double> VariancesBetween(int nodes, std::span<const ScalarEdge> edges,
                                     std::span<const std::pair<int, int>> pairs);

}  // namespace flowslam
