#include "core/mapping/final_estimate.h"

#include <fmt/core.h>

#include <boost/pending/disjoint_sets.hpp>

#include "core/mapping/frame_placement.h"
#include "core/mapping/scale_smoother.h"

namespace flowslam {
namespace {

// On real footage a step errs much as the ones before it did.
constexpr double kCorrelatedSteps = 20;

/// What the cues say of the units as the Refiner left them.
std::vector<ScaleEvidence> RemainingEvidence(const std::vector<Node>& nodes) {
  std::vector<ScaleEvidence> chain;
  double previous_log_unit = 0;
  for (const Node& node : nodes) {
    const double log_unit = std::log(node.map_from_node.scale);
    ScaleEvidence& evidence = chain.emplace_back(node.scale);
    evidence.change.mean = node.refined ? 0 : evidence.change.mean - (log_unit - previous_log_unit);
    if (evidence.value) evidence.value->mean -= log_unit;
    previous_log_unit = log_unit;
  }
  return chain;
}

/// The depth carries a length from one metric cue to the next, so they are checks on each other.
std::string DoubtOfMetricCues(const std::vector<ScaleEvidence>& chain,
                              const std::vector<SmoothedScale>& scales) {
  constexpr double kAgreement = 0.1;
  int cues = 0;
  int agreeing = 0;
  for (std::size_t i = 0; i < chain.size(); ++i) {
    if (!chain[i].value) continue;
    ++cues;
    agreeing +=
        static_cast<int>(std::abs(chain[i].value->mean - scales[i].log_correction) < kAgreement);
  }
  if (2 * agreeing >= cues) return "";
  return fmt::format(
      "no metres are claimed, since {} of the {} steps that were measured in metres contradict the "
      "depth of the scene; check the lens and the settings under scale",
      cues - agreeing, cues);
}

/// The graph in which every node's unit is the world's.
PoseGraph InWorldUnits(PoseGraph graph) {
  for (auto* edges : {&graph.odometry, &graph.loops}) {
    for (PoseEdge& edge : *edges) {
      edge = InUnits(edge, graph.world_from_node[edge.first].scale,
                     graph.world_from_node[edge.second].scale);
    }
  }
  for (Similarity& pose : graph.world_from_node) pose.scale = 1;
  return graph;
}

}  // namespace

FinalEstimate::FinalEstimate(const History& history, const Camera& camera, bool smooth_scale)
    : history_(history), camera_(camera), loop_weights_(history.Loops().size(), 0.0) {
  const std::vector<Node>& nodes = history.Nodes();
  const std::vector<ScaleEvidence> evidence = RemainingEvidence(nodes);
  const std::vector<SmoothedScale> scales = SmoothScales(evidence);
  scale_doubt_ = DoubtOfMetricCues(evidence, scales);
  for (int node = 0; node < std::ssize(nodes); ++node) {
    const double unit =
        nodes[node].map_from_node.scale * std::exp(smooth_scale ? scales[node].log_correction : 0);
    Similarity world_from_node{Eigen::Isometry3d::Identity(), unit};
    if (node > 0) {
      const Similarity& previous = graph_.world_from_node.back();
      const PoseEdge step = history.BestStep(node, unit / previous.scale);
      world_from_node.rigid = (previous * step.first_from_second).rigid;
      graph_.odometry.push_back(step);
    }
    graph_.world_from_node.push_back(world_from_node);
    graph_.log_scale_prior_information.push_back(scales[node].information);
  }
  graph_.loops = history.Loops();
  graph_.correlated_edges = kCorrelatedSteps;
}

void FinalEstimate::OptimizePoseGraph(Stages& stages) {
  if (graph_.loops.empty()) return;
  const GraphResult result = stages.Optimize({InWorldUnits(graph_), camera_, stages.Seed(0)});
  loop_weights_ = result.loop_weights;
  for (std::size_t node = 0; node < result.world_from_node.size(); ++node) {
    Similarity& pose = graph_.world_from_node[node];
    pose = {result.world_from_node[node].rigid, result.world_from_node[node].scale * pose.scale};
  }
}

void FinalEstimate::Refine(Stages& stages, const MatchService& match) {
  if (graph_.world_from_node.empty()) return;
  PoseGraph graph = graph_;
  graph.loops = KeptLoops();
  const RefineRunResult result = stages.RefineRun({graph, camera_, match, stages.Seed(0)});
  lens_ = result.lens;
  // The world stays the first camera's frame, wherever the Refiner has moved that.
  for (std::size_t node = 0; node < result.world_from_node.size(); ++node) {
    graph_.world_from_node[node] =
        Similarity{result.world_from_node[0].rigid.inverse()} * result.world_from_node[node];
  }
}

FinalResult FinalEstimate::Result() const {
  const std::vector<Node>& nodes = history_.Nodes();
  FinalResult result{.world_from_camera = PlaceFrames(history_, graph_.world_from_node),
                     .graph = RigidGraph(),
                     .map = PlaceMapPoints(),
                     .lens = lens_,
                     .segments = CountUnjoinedSegments(),
                     .scale_doubt = scale_doubt_};
  for (std::size_t i = 0; i < graph_.loops.size(); ++i) {
    const auto [earlier, later] = std::minmax(graph_.loops[i].first, graph_.loops[i].second);
    result.loops.push_back(
        {nodes[later].frame_index, nodes[earlier].frame_index, loop_weights_[i]});
  }
  for (std::size_t node = 0; node < nodes.size(); ++node) {
    const Similarity& pose = graph_.world_from_node[node];
    result.keyframes.push_back({nodes[node].frame_index,
                                nodes[node].segment,
                                {pose.rigid, pose.scale / nodes[node].live_unit}});
  }
  return result;
}

std::vector<PoseEdge> FinalEstimate::KeptLoops() const {
  std::vector<PoseEdge> kept;
  for (std::size_t i = 0; i < graph_.loops.size(); ++i) {
    if (loop_weights_[i] > 0.5) kept.push_back(graph_.loops[i]);
  }
  return kept;
}

int FinalEstimate::CountUnjoinedSegments() const {
  const std::vector<Node>& nodes = history_.Nodes();
  int count = nodes.empty() ? 0 : nodes.back().segment + 1;
  boost::disjoint_sets_with_storage<> pieces(count);
  for (const PoseEdge& loop : KeptLoops()) {
    const std::size_t first = pieces.find_set<std::size_t>(nodes[loop.first].segment);
    const std::size_t second = pieces.find_set<std::size_t>(nodes[loop.second].segment);
    if (first == second) continue;
    pieces.link(first, second);
    --count;
  }
  return count;
}

PoseGraph FinalEstimate::RigidGraph() const {
  PoseGraph rigid{graph_.world_from_node, graph_.odometry, KeptLoops()};
  for (PoseEdge& step : rigid.odometry) {
    const Matrix6d covariance = history_.Nodes()[step.second].RigidCovariance();
    step.information = ScaleCovariance(covariance, step.first_from_second.scale)
                           .ldlt()
                           .solve(Matrix6d::Identity());
  }
  for (auto* edges : {&rigid.odometry, &rigid.loops}) {
    for (PoseEdge& edge : *edges) {
      const double unit = TranslationUnit(edge, rigid.world_from_node[edge.first].scale,
                                          rigid.world_from_node[edge.second].scale);
      edge = InUnits(edge, unit, 1);
      edge.first_from_second.scale = 1;
      edge.log_scale_information = 0;
    }
  }
  rigid.correlated_edges = graph_.correlated_edges;
  for (Similarity& pose : rigid.world_from_node) pose.scale = 1;
  return rigid;
}

std::vector<MapPoint> FinalEstimate::PlaceMapPoints() const {
  std::vector<MapPoint> map;
  for (std::size_t node = 0; node < history_.Nodes().size(); ++node) {
    for (const auto& [position, rgb] : history_.Nodes()[node].points) {
      Eigen::Vector3d point = position.cast<double>();
      if (lens_) point = lens_->Ray(camera_.Project(point)) * point.z();
      map.push_back({(graph_.world_from_node[node] * point).cast<float>(), rgb});
    }
  }
  return map;
}

}  // namespace flowslam
