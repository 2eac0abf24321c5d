#include "flowslam/toolkit/pose_graph/robust_optimizer.h"

#include "flowslam/statistics.h"
#include "flowslam/toolkit/pose_graph/graph_solver.h"
#include "flowslam/toolkit/pose_graph/long_loops.h"
#include "flowslam/toolkit/pose_graph/odometry_check.h"

namespace flowslam::pose_graph {
namespace {

constexpr int kRoundIterations = 10;
constexpr int kFinalIterations = 100;

std::vector<double> LoopErrors(const PoseGraph& graph, const Poses& poses) {
  std::vector<double> errors;
  for (const PoseEdge& loop : graph.loops) errors.push_back(ChiSquare(loop, poses));
  return errors;
}

/// How the errors of the loops are weighted. Both limits are chi-squares.
struct Kernel {
  double width = 9;       ///< Of the Cauchy weights.
  double threshold = 30;  ///< Above it a loop is false. A true one gets there once in 10,000.
};

/// Some graphs understate their information so much that false loops would pass the usual test,
/// so with enough loops their own errors narrow the kernel.
Kernel KernelFor(std::vector<double> errors) {
  constexpr std::size_t kEnoughLoops = 50;
  // With the right information, the third quartile of the errors is well above this.
  constexpr double kUnderstatedQuartile = 1;
  constexpr double kWidthInQuartiles = 1.5;
  // Real loops' errors have long tails. The second bound tightens the first where they do not.
  constexpr double kThresholdInQuartiles = 300;
  constexpr double kThresholdInTopPercentiles = 20;
  Kernel kernel;
  const auto keep_plausible = [&] {
    std::erase_if(errors, [&](double error) { return error > kernel.threshold; });
  };
  keep_plausible();
  const double quartile = std::max(Quantile(errors, 0.75), 1e-9);
  if (errors.size() < kEnoughLoops || quartile > kUnderstatedQuartile) return kernel;
  kernel = {kWidthInQuartiles * quartile,
            std::min(kernel.threshold, kThresholdInQuartiles * quartile)};
  keep_plausible();
  kernel.threshold = std::min(
      kernel.threshold, kThresholdInTopPercentiles * std::max(Quantile(errors, 0.99), quartile));
  return kernel;
}

/// The expectation step. Loops far beyond the threshold barely pull, but fill in the sparse
/// factorisation, so only the best few of them take part in a round.
std::vector<double> CauchyWeights(const std::vector<double>& errors) {
  constexpr double kMaxDoubtful = 100;
  const Kernel kernel = KernelFor(errors);
  std::vector<double> doubtful;
  std::copy_if(errors.begin(), errors.end(), std::back_inserter(doubtful),
               [&](double error) { return error > kernel.threshold; });
  const double limit =
      std::max(kernel.threshold,
               Quantile(doubtful, kMaxDoubtful / static_cast<double>(doubtful.size() + 1)));
  std::vector<double> weights;
  for (const double error : errors) {
    weights.push_back(error <= limit ? CauchyWeight(error, kernel.width) : 0);
  }
  return weights;
}

std::vector<double> Verdicts(const std::vector<double>& errors) {
  const double threshold = KernelFor(errors).threshold;
  std::vector<double> verdicts;
  for (const double error : errors) verdicts.push_back(error <= threshold ? 1 : 0);
  return verdicts;
}

/// The odometry's errors plus the loops' Cauchy losses.
double RobustCost(const PoseGraph& graph, const Poses& poses, double width) {
  double cost = 0;
  for (const PoseEdge& edge : graph.odometry) cost += ChiSquare(edge, poses);
  for (const double error : LoopErrors(graph, poses)) cost += width * std::log1p(error / width);
  return cost;
}

/// Odometry can drift so far that true loops look false. This reweights linear solves, with a
/// kernel that starts as wide as the better loops' errors and narrows, and returns the result
/// unless the odometry alone is the better explanation.
Poses RobustStart(const PoseGraph& graph) {
  constexpr int kMaxRounds = 30;
  constexpr double kMinWeight = 0.003;
  const Poses odometry = SolveLinear(graph, std::vector<double>(graph.loops.size(), 0.0));
  // Under a wide kernel, many short false loops would crumple the graph.
  const std::vector<bool> contradicted = ContradictOdometry(graph, odometry);
  Poses poses = odometry;
  std::vector<double> errors = LoopErrors(graph, poses);
  std::vector<double> weights(errors.size(), 0.0);
  double width = 4 * Quantile(errors, 0.25) + Kernel().threshold;
  for (int round = 0; round < kMaxRounds && width > KernelFor(errors).width; ++round, width /= 2) {
    for (std::size_t i = 0; i < errors.size(); ++i) {
      const double weight = std::pow(CauchyWeight(errors[i], width), 2);
      weights[i] = contradicted[i] || weight < kMinWeight ? 0 : weight;
    }
    poses = SolveLinear(graph, weights);
    errors = LoopErrors(graph, poses);
  }
  // Linear solves blame a gap in position on the translations alone, so they overstate the cost.
  poses = SolveNonlinear(graph, weights, poses, kFinalIterations);
  width = KernelFor(LoopErrors(graph, poses)).width;
  return RobustCost(graph, poses, width) < RobustCost(graph, odometry, width) ? poses : odometry;
}

/// Independent edges that let a long path drift as far as the graph's own do.
PoseGraph Decorrelated(PoseGraph graph) {
  for (auto* edges : {&graph.odometry, &graph.loops}) {
    for (PoseEdge& edge : *edges) {
      edge.information /= graph.correlated_edges;
      edge.log_scale_information /= graph.correlated_edges;
    }
  }
  graph.correlated_edges = 1;
  return graph;
}

}  // namespace

GraphResult OptimizePlain(const PoseGraph& given) {
  if (given.odometry.empty() && given.loops.empty()) return {given.world_from_node, {}};
  const PoseGraph graph = Decorrelated(given);
  const std::vector<double> weights(graph.loops.size(), 1.0);
  return {SolveNonlinear(graph, weights, SolveLinear(graph, weights), kFinalIterations), weights};
}

GraphResult OptimizeRobust(const PoseGraph& given) {
  constexpr int kMaxRounds = 60;
  if (given.odometry.empty() && given.loops.empty()) return {given.world_from_node, {}};
  const PoseGraph graph = Decorrelated(given);
  Poses poses = RobustStart(graph);
  std::vector<double> weights;
  for (int round = 0; round < kMaxRounds; ++round) {
    const std::vector<double> errors = LoopErrors(graph, poses);
    const std::vector<double> next = CauchyWeights(errors);
    const auto settled = [](double before, double after) {
      return after < (before == 0 ? 0.1 : 1.2 * before);
    };
    if (round > 0 && std::equal(weights.begin(), weights.end(), next.begin(), settled)) break;
    weights = next;
    poses = SolveNonlinear(graph, weights, poses, kRoundIterations);
  }
  for (int round = 0; round < kMaxRounds; ++round) {
    const std::vector<double> next = Verdicts(LoopErrors(graph, poses));
    if (round > 0 && next == weights) break;
    weights = next;
    poses = SolveNonlinear(graph, weights, poses, kFinalIterations);
  }
  ReconsiderLongLoops(graph, Kernel().width, Kernel().threshold, weights, poses);
  return {poses, weights};
}

}  // namespace flowslam::pose_graph
