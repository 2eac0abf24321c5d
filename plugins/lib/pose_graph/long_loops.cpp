#include "flowslam/toolkit/pose_graph/long_loops.h"

#include "flowslam/statistics.h"

namespace flowslam::pose_graph {
namespace {

double Span(const PoseEdge& loop) { return std::abs(loop.first - loop.second); }

/// The rejected loops that are over twice as long as nine in ten of those kept.
std::vector<std::size_t> RejectedLongLoops(const PoseGraph& graph,
                                           const std::vector<double>& weights) {
  std::vector<double> spans;
  for (std::size_t i = 0; i < weights.size(); ++i) {
    if (weights[i] > 0) spans.push_back(Span(graph.loops[i]));
  }
  if (spans.empty()) return {};
  const double limit = 2 * Quantile(spans, 0.9);
  std::vector<std::size_t> loops;
  for (std::size_t i = 0; i < weights.size(); ++i) {
    if (weights[i] == 0 && Span(graph.loops[i]) > limit) loops.push_back(i);
  }
  return loops;
}

}  // namespace

void ReconsiderLongLoops(const PoseGraph& graph, double width, double threshold,
                         std::vector<double>& loop_weights, Poses& poses) {
  // Each try solves the whole graph, so only a few are made.
  constexpr int kMaxFailures = 3;
  constexpr int kIterations = 30;
  const std::vector<double> short_weights = loop_weights;
  const std::vector<std::size_t> long_loops = RejectedLongLoops(graph, loop_weights);
  const auto cost = [&](const Poses& at) {
    double sum = 0;
    ForEachEdge(graph, short_weights,
                [&](const PoseEdge& edge, double) { sum += ChiSquare(edge, at); });
    for (const std::size_t i : long_loops) {
      sum += width * std::log1p(ChiSquare(graph.loops[i], at) / width);
    }
    return sum;
  };
  // Drift grows with the path that a loop spans, so the likeliest loop has the smallest gap
  // relative to its span.
  const auto gap = [&](std::size_t i) {
    return std::sqrt(ChiSquare(graph.loops[i], poses)) / Span(graph.loops[i]);
  };

  std::vector<std::size_t> untried = long_loops;
  for (int failures = 0; failures < kMaxFailures && !untried.empty();) {
    const std::size_t likeliest = *std::min_element(
        untried.begin(), untried.end(),
        [&](std::size_t left, std::size_t right) { return gap(left) < gap(right); });
    std::erase(untried, likeliest);
    std::vector<double> weights = loop_weights;
    weights[likeliest] = 1;
    const Poses closed = SolveNonlinear(graph, weights, SolveLinear(graph, weights), kIterations);
    if (cost(closed) >= cost(poses) || ChiSquare(graph.loops[likeliest], closed) > threshold) {
      ++failures;
      continue;
    }
    // The loops that it has closed along with it need no try of their own.
    for (const std::size_t i : untried) {
      weights[i] = ChiSquare(graph.loops[i], closed) <= threshold ? 1 : 0;
    }
    std::erase_if(untried, [&](std::size_t i) { return weights[i] > 0; });
    loop_weights = weights;
    poses = SolveNonlinear(graph, weights, closed, kIterations);
  }
}

}  // namespace flowslam::pose_graph
