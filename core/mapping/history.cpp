#include "core/mapping/history.h"

namespace flowslam {

PoseEdge InUnits(PoseEdge edge, double first_unit, double second_unit) {
  edge.first_from_second.rigid.translation() *= first_unit;
  edge.first_from_second.scale *= first_unit / second_unit;
  edge.information.topRows<3>() /= first_unit;
  edge.information.leftCols<3>() /= first_unit;
  return edge;
}

void History::AddNode(const NewKeyframe& keyframe, int segment, std::vector<MapPoint> points) {
  // A metric cue makes the tracker's unit the metre. Otherwise a correction of it carries over.
  const double unit =
      nodes_.empty() || keyframe.scale.value ? 1 : nodes_.back().map_from_node.scale;
  nodes_.push_back({keyframe.frame.frame.index,
                    keyframe.position,
                    segment,
                    keyframe.step,
                    keyframe.scale,
                    std::move(points),
                    keyframe.step.second_from_first,
                    {},
                    keyframe.step.covariance,
                    keyframe.unit_variance});
  ChainToPrevious(static_cast<int>(nodes_.size()) - 1, unit);
  nodes_.back().live_unit = unit;
}

void History::ApplyRefinement(const std::vector<Similarity>& world_from_node) {
  const int first = static_cast<int>(nodes_.size() - world_from_node.size());
  for (int i = 0; i < std::ssize(world_from_node); ++i) {
    Node& node = nodes_[first + i];
    if (i > 0) {
      node.node_from_previous = (world_from_node[i].Inverse() * world_from_node[i - 1]).rigid;
      node.node_from_previous.linear() = NearestRotation(node.node_from_previous.linear());
      node.refined = true;
    }
    ChainToPrevious(first + i, world_from_node[i].scale);
  }
  Node& latest = nodes_.back();
  latest.live_unit = latest.map_from_node.scale;
  // Either of the two steps may be the wrong one, so the error is this change half of the time.
  const Vector6d change = MotionError(latest.step.second_from_first, latest.node_from_previous);
  latest.covariance += change * change.transpose() / 2;
}

void History::ChainToPrevious(int node, double unit) {
  nodes_[node].map_from_node.scale = unit;
  if (node == 0) return;
  nodes_[node].map_from_node.rigid =
      nodes_[node - 1].map_from_node.rigid *
      ScaleTranslation(nodes_[node].node_from_previous, unit).inverse();
}

void History::AddLoops(const std::vector<PoseEdge>& loops) {
  for (const PoseEdge& loop : loops) {
    loops_.push_back(
        InUnits(loop, 1 / nodes_[loop.first].live_unit, 1 / nodes_[loop.second].live_unit));
  }
}

void History::AddFrame(const TrackedFrame& frame) {
  frames_.resize(frame.position + 1);
  frames_.back() = frame.pose;
  for (const FramePose& pose : frame.revised) frames_[pose.position] = pose;
}

PoseEdge History::MeasuredStep(int node) const {
  const Node& to = nodes_[node];
  return StepEdge(node, to.step.second_from_first, to.step.covariance,
                  std::exp(to.scale.change.mean));
}

PoseEdge History::BestStep(int node, double unit_ratio) const {
  return StepEdge(node, nodes_[node].node_from_previous, nodes_[node].covariance, unit_ratio);
}

PoseEdge History::StepEdge(int node, const Eigen::Isometry3d& node_from_previous,
                           const Matrix6d& covariance, double unit_ratio) const {
  const PoseEdge in_own_unit{node - 1,
                             node,
                             {node_from_previous.inverse(), 1},
                             covariance.ldlt().solve(Matrix6d::Identity()),
                             1 / nodes_[node].scale.change.variance};
  return InUnits(in_own_unit, unit_ratio, 1);
}

}  // namespace flowslam
