#include "core/mapping/history.h"

#include "flowslam/statistics.h"

namespace flowslam {
namespace {

// Errors of calibration and the like do not average out over matches or over steps, as the fits
// assume. So that a true loop is not taken for a false one, variances are inflated, and every step
// is given a least deviation: in rotation, and as a share of its own turn and length.
constexpr double kFitInflation = 150;
constexpr double kScaleInflation = 9;
constexpr double kRotationSigmaRad = 0.0007;
constexpr double kRelativeSigma = 0.01;

/// The edge when the units of its two nodes turn out to have these lengths.
PoseEdge InUnits(PoseEdge edge, double first_unit, double second_unit) {
  edge.first_from_second.rigid.translation() *= first_unit;
  edge.first_from_second.scale *= first_unit / second_unit;
  edge.information.topRows<3>() /= first_unit;
  edge.information.leftCols<3>() /= first_unit;
  return edge;
}

PoseGraph RigidGraph(const PoseGraph& graph, const GraphResult& optimised) {
  PoseGraph rigid;
  const auto to_rigid = [&](const PoseEdge& edge) {
    PoseEdge result = InUnits(edge, optimised.world_from_node[edge.first].scale, 1);
    result.first_from_second.scale = 1;
    result.log_scale_information = 0;
    return result;
  };
  for (const Similarity& pose : optimised.world_from_node) {
    rigid.world_from_node.push_back({pose.rigid, 1});
  }
  for (const PoseEdge& edge : graph.odometry) rigid.odometry.push_back(to_rigid(edge));
  for (std::size_t i = 0; i < graph.loops.size(); ++i) {
    if (optimised.loop_weights[i] > 0.5) rigid.loops.push_back(to_rigid(graph.loops[i]));
  }
  return rigid;
}

}  // namespace

Matrix6d EdgeInformation(const PoseEstimate& estimate, double typical_length) {
  const double rotation_sigma_rad =
      kRotationSigmaRad +
      kRelativeSigma * VectorFromRotation(estimate.second_from_first.linear()).norm();
  const double translation_sigma = kRelativeSigma * typical_length;
  Matrix6d covariance = kFitInflation * estimate.covariance;
  covariance.diagonal().head<3>().array() += translation_sigma * translation_sigma;
  covariance.diagonal().tail<3>().array() += rotation_sigma_rad * rotation_sigma_rad;
  return covariance.ldlt().solve(Matrix6d::Identity());
}

int History::AddNode(Node node) {
  nodes_.push_back(std::move(node));
  return static_cast<int>(nodes_.size()) - 1;
}

void History::AddLoops(const std::vector<PoseEdge>& loops) {
  loops_.insert(loops_.end(), loops.begin(), loops.end());
}

void History::AddFrame(const TrackedFrame& frame) {
  frames_.resize(frame.position + 1);
  const auto attach = [&](const FramePose& pose) {
    frames_[pose.position] = {pose.node, pose.camera_from_node.inverse()};
  };
  if (frame.pose) attach(*frame.pose);
  std::for_each(frame.revised.begin(), frame.revised.end(), attach);
}

PoseGraph History::MakeGraph(const std::vector<SmoothedScale>& scales) const {
  const auto unit = [&](int node) { return std::exp(scales[node].log_correction); };
  PoseGraph graph{{Similarity()}, {}, {}, {0}};
  double typical_length = 0;
  for (int node = 1; node < std::ssize(nodes_); ++node) {
    const PoseEstimate& step = nodes_[node].step;
    // A step of no length, as in a turn on the spot, is no more certain than the ones round it.
    typical_length =
        std::max({step.second_from_first.translation().norm(), typical_length * 0.9, 1e-4});
    const PoseEdge edge{node - 1,
                        node,
                        {step.second_from_first.inverse(), 1},
                        EdgeInformation(step, typical_length),
                        1 / (kScaleInflation * nodes_[node].scale.change.variance)};
    graph.odometry.push_back(InUnits(edge, unit(node), unit(node)));
    graph.world_from_node.push_back(
        {graph.world_from_node.back().rigid * graph.odometry.back().first_from_second.rigid, 1});
    graph.log_scale_prior_information.push_back(scales[node].information);
  }
  for (const PoseEdge& loop : loops_) {
    graph.loops.push_back(InUnits(loop, unit(loop.first), unit(loop.second)));
  }
  return graph;
}

FinalResult History::Finish(Stages& stages, bool smooth_scale) const {
  FinalResult result;
  result.world_from_camera.assign(frames_.size(), Eigen::Isometry3d::Identity());
  if (nodes_.empty()) return result;

  std::vector<ScaleEvidence> evidence;
  for (const Node& node : nodes_) evidence.push_back(node.scale);
  std::vector<SmoothedScale> scales = SmoothScales(evidence);
  for (SmoothedScale& scale : scales) scale.log_correction *= smooth_scale ? 1 : 0;
  const PoseGraph graph = MakeGraph(scales);
  const GraphResult optimised =
      loops_.empty() ? GraphResult{graph.world_from_node, {}} : stages.Optimize({graph});
  const auto unit = [&](int node) {
    return optimised.world_from_node[node].scale * std::exp(scales[node].log_correction);
  };

  for (std::size_t i = 0; i < frames_.size(); ++i) {
    if (const auto& frame = frames_[i]) {
      result.world_from_camera[i] = optimised.world_from_node[frame->node].rigid *
                                    ScaleTranslation(frame->node_from_camera, unit(frame->node));
    } else if (i > 0) {
      result.world_from_camera[i] = result.world_from_camera[i - 1];
    }
  }
  for (int node = 0; node < std::ssize(nodes_); ++node) {
    const Eigen::Affine3f world_from_point =
        (optimised.world_from_node[node].rigid * Eigen::Scaling(unit(node))).cast<float>();
    for (const MapPoint& point : nodes_[node].points) {
      result.map.push_back({world_from_point * point.position, point.rgb});
    }
  }
  for (std::size_t i = 0; i < loops_.size(); ++i) {
    const auto [earlier, later] = std::minmax(loops_[i].first, loops_[i].second);
    result.loops.push_back(
        {nodes_[later].frame_index, nodes_[earlier].frame_index, optimised.loop_weights[i]});
  }
  result.graph = RigidGraph(graph, optimised);
  return result;
}

}  // namespace flowslam
