#include "graph/history.h"

#include "flowslam/linear_algebra.h"

namespace flowslam {

PoseEdge Renumbered(PoseEdge edge, int shift) {
  edge.first += shift;
  edge.second += shift;
  return edge;
}

void History::SetLoadedMap(SavedMap map) {
  segments_.front() = {map.metric, true};
  map_ = std::move(map);
}

void History::AddNode(const NewKeyframe& keyframe) {
  const int node = static_cast<int>(nodes_.size());
  if (node == 0 || keyframe.after_break) segments_.emplace_back();
  // An earlier frame may become a keyframe, even one that was lost when it came.
  if (keyframe.position < frames_.size())
    frames_[keyframe.position] = FramePose{keyframe.position, node};
  const double inverse_depth = keyframe.depth.MedianInverseDepth();
  segments_.back().metric |= keyframe.scale.value.has_value();
  segments_.back().has_depth |= inverse_depth > 0;
  // A metric cue makes the tracker's unit the metre. Otherwise a correction of it carries over.
  const double unit =
      nodes_.empty() || keyframe.scale.value ? 1 : nodes_.back().world_from_node.scale;
  nodes_.push_back({keyframe.frame.frame.index,
                    keyframe.position,
                    SegmentCount() - 1,
                    keyframe.step,
                    keyframe.scale,
                    inverse_depth,
                    keyframe.step.second_from_first,
                    {},
                    keyframe.step.covariance,
                    keyframe.unit_variance});
  ChainToPrevious(node, unit);
  nodes_.back().live_unit = unit;
  nodes_.back().has_parallax = keyframe.has_parallax;
  nodes_.back().time_s = keyframe.frame.frame.time_s;
  nodes_.back().up = keyframe.up;
  has_measured_depth_ |= !keyframe.measured_depth.Empty();
}

void History::BreakBefore(int node) {
  segments_.push_back(segments_.back());
  for (Node& later : std::span(nodes_).subspan(node)) ++later.segment;
  nodes_[node].covariance =
      CovarianceOfCut(nodes_[node].inverse_depth > 0 ? nodes_[node].inverse_depth : 1);
  nodes_[node].scale.change.variance = nodes_[node].scale.variance_of_matches = kUnlinkedVariance;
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
  latest.live_unit = latest.world_from_node.scale;
  // Either of the two steps may be the wrong one, so the error is this change half of the time.
  const Vector6d change = MotionError(latest.step.second_from_first, latest.node_from_previous);
  latest.covariance += change * change.transpose() / 2;
}

void History::ChainToPrevious(int node, double unit) {
  nodes_[node].world_from_node.scale = unit;
  if (node == 0) return;
  nodes_[node].world_from_node.rigid =
      nodes_[node - 1].world_from_node.rigid *
      ScaleTranslation(nodes_[node].node_from_previous, unit).inverse();
}

void History::AddLoops(const std::vector<PoseEdge>& loops) {
  const auto live_unit = [&](int node) { return node < 0 ? 1 : nodes_[node].live_unit; };
  for (const PoseEdge& loop : loops) {
    // The map's own nodes are fixed, so a loop among them would change nothing.
    if (!Has(loop.first) || !Has(loop.second) || std::max(loop.first, loop.second) < 0) continue;
    loops_.push_back(InUnits(loop, 1 / live_unit(loop.first), 1 / live_unit(loop.second)));
  }
}

MapKeyframe History::MapNode(int node) const {
  if (!map_ || -node > std::ssize(map_->keyframes)) return {};
  return map_->keyframes.end()[node];
}

bool History::Has(int node) const {
  return node < 0 ? MapNode(node).map_from_camera.has_value() : node < std::ssize(nodes_);
}

int History::FrameOf(int node) const {
  return node < 0 ? MapNode(node).frame : nodes_[node].frame_index;
}

Similarity History::PoseOf(int node) const {
  return node < 0 ? MapNode(node).map_from_camera.value_or(Similarity())
                  : nodes_[node].world_from_node;
}

void History::AddFrame(const TrackedFrame& frame) {
  frames_.resize(frame.position + 1);
  frames_.back() = frame.pose;
  frame_times_s_.resize(frames_.size(), frame.time_s);
}

void History::AddReadings(const Readings& readings) {
  has_imu_samples_ |= !readings.imu.empty();
  for (const PositionFix& fix : readings.fixes) {
    if (fixes_.empty() || fix.time_s > fixes_.back().time_s) fixes_.push_back(fix);
  }
}

void History::AddFindings(const std::vector<PoseEdge>& loops,
                          const std::vector<FramePose>& frames) {
  loops_.insert(loops_.end(), loops.begin(), loops.end());
  for (const FramePose& frame : frames) frames_[frame.position] = frame;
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
                             InvertSemiDefinite(covariance),
                             1 / nodes_[node].scale.change.variance};
  return InUnits(in_own_unit, unit_ratio, 1);
}

}  // namespace flowslam
