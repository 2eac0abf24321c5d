#include "graph/graph_sketch.h"

#include <set>

#include "flowslam/linear_algebra.h"
#include "graph/pieces.h"

namespace flowslam {
namespace {

/// One edge for all the steps from `first` to `second`, with the sum of their errors.
PoseEdge SumOfSteps(const History& history, int first, int second) {
  const std::vector<Node>& nodes = history.Nodes();
  const Similarity second_from_world = nodes[second].world_from_node.Inverse();
  const Eigen::Vector3d start = second_from_world * history.PoseOf(first).rigid.translation();
  Matrix6d covariance = Matrix6d::Zero();  // In the second node's unit.
  double log_scale_variance = 0;
  for (int node = first + 1; node <= second; ++node) {
    const Similarity second_from_node = second_from_world * nodes[node].world_from_node;
    const Matrix6d adjoint = Adjoint(second_from_node.rigid);
    covariance += adjoint * ScaleCovariance(nodes[node].covariance, second_from_node.scale) *
                  adjoint.transpose();
    // An error in this step's change of unit stretches all of the path before it.
    const Eigen::Vector3d before =
        start - second_from_world * history.PoseOf(node - 1).rigid.translation();
    covariance.topLeftCorner<3, 3>() +=
        nodes[node].scale.change.variance * before * before.transpose();
    log_scale_variance += nodes[node].scale.change.variance;
  }
  const Similarity first_from_second = history.PoseOf(first).Inverse() * history.PoseOf(second);
  return {first, second, first_from_second,
          InvertSemiDefinite(ScaleCovariance(covariance, first_from_second.scale)),
          1 / log_scale_variance};
}

}  // namespace

std::vector<PoseEdge> SampleLoops(const History& history) {
  constexpr int kLatest = 6;
  constexpr int kSpread = 10;
  constexpr std::size_t kMaxTies = 20;
  const std::vector<PoseEdge>& loops = history.Loops();
  const int count = static_cast<int>(loops.size());
  std::set<int> chosen;
  for (int i = std::max(0, count - kLatest); i < count; ++i) chosen.insert(i);
  for (int i = 0; i < kSpread && count > 0; ++i) chosen.insert(i * count / kSpread);
  std::set<std::pair<int, int>> tied;
  for (int i = count - 1; i >= 0 && tied.size() < kMaxTies; --i) {
    const std::pair<int, int> segments =
        std::minmax({history.SegmentOf(loops[i].first), history.SegmentOf(loops[i].second)});
    if (TiesSegments(history, loops[i]) && tied.insert(segments).second) chosen.insert(i);
  }
  std::vector<PoseEdge> sample;
  sample.reserve(chosen.size());
  for (const int i : chosen) sample.push_back(loops[i]);
  return sample;
}

NodePath SketchPath(const History& history, const std::vector<PoseEdge>& loops) {
  // Nodes that are kept between the loops' ends, so that the path can bend there.
  constexpr int kEvenSteps = 16;
  // The cues round a node fix its unit about this well.
  constexpr double kMetricSigma = 0.02;
  const int latest = static_cast<int>(history.Nodes().size()) - 1;
  std::set<int> chosen;
  for (int i = 0; i <= kEvenSteps; ++i) chosen.insert(i * latest / kEvenSteps);
  for (const PoseEdge& loop : loops) chosen.insert({loop.first, loop.second});

  NodePath path{{chosen.lower_bound(0), chosen.end()}};
  path.graph.correlated_edges = kCorrelatedSteps;
  for (int i = 0; i < std::ssize(path.nodes); ++i) {
    const Node& node = history.Nodes()[path.nodes[i]];
    path.graph.world_from_node.push_back(node.world_from_node);
    path.graph.log_scale_prior_information.push_back(node.scale.value ? std::pow(kMetricSigma, -2)
                                                                      : 0);
    if (i == 0) continue;
    PoseEdge& step =
        path.graph.odometry.emplace_back(SumOfSteps(history, path.nodes[i - 1], path.nodes[i]));
    step.first = i - 1;
    step.second = i;
  }
  return path;
}

}  // namespace flowslam
