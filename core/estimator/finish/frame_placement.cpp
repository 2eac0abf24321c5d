#include "finish/frame_placement.h"

namespace flowslam {
namespace {

Eigen::Isometry3d PlaceFrame(const FramePose& frame, const std::vector<Node>& nodes,
                             const std::vector<Similarity>& world_from_node) {
  const Eigen::Isometry3d node_from_camera =
      ScaleTranslation(frame.camera_from_node.inverse(), world_from_node[frame.node].scale);
  Eigen::Isometry3d by_own_node = world_from_node[frame.node].rigid * node_from_camera;

  const std::size_t own_position = nodes[frame.node].position;
  const int other = frame.node + (frame.position < own_position ? -1 : 1);
  const int later = std::max(frame.node, other);
  if (frame.position == own_position || frame.found_later || later == std::ssize(nodes) ||
      nodes[other].segment != nodes[frame.node].segment) {
    return by_own_node;
  }
  const Eigen::Isometry3d step =
      ScaleTranslation(nodes[later].step.second_from_first, world_from_node[later].scale);
  const Eigen::Isometry3d by_other_node =
      world_from_node[other].rigid * (other == later ? step : step.inverse()) * node_from_camera;
  const auto frames_from_own = [&](std::size_t position) {
    return static_cast<double>(position) - static_cast<double>(own_position);
  };
  return BlendPoses(by_own_node, by_other_node,
                    frames_from_own(frame.position) / frames_from_own(nodes[other].position));
}

}  // namespace

std::vector<Eigen::Isometry3d> PlaceFrames(const History& history,
                                           const std::vector<Similarity>& world_from_node) {
  std::vector<Eigen::Isometry3d> poses;
  Eigen::Isometry3d pose = Eigen::Isometry3d::Identity();
  for (const std::optional<FramePose>& frame : history.Frames()) {
    if (frame) pose = PlaceFrame(*frame, history.Nodes(), world_from_node);
    poses.push_back(pose);
  }
  return poses;
}

std::vector<double> ZoomsOfFrames(const History& history, const std::vector<double>& node_zooms) {
  std::vector<double> zooms(history.Frames().size(), node_zooms.empty() ? 1 : node_zooms.back());
  for (std::size_t node = 1; node < node_zooms.size(); ++node) {
    const std::size_t first = history.Nodes()[node - 1].position;
    const std::size_t frames = history.Nodes()[node].position - first;
    for (std::size_t i = 0; i < frames; ++i) {
      zooms[first + i] = std::lerp(node_zooms[node - 1], node_zooms[node],
                                   static_cast<double>(i) / static_cast<double>(frames));
    }
  }
  return zooms;
}

MotionPerFrame VelocityAt(const std::vector<Eigen::Isometry3d>& world_from_frame,
                          std::size_t position, const History& history) {
  const std::vector<Node>& nodes = history.Nodes();
  // In the dataset, between two frames of the run.
  const double frames_apart =
      nodes.size() < 2 ? 1
                       : (nodes.back().frame_index - nodes[0].frame_index) /
                             static_cast<double>(nodes.back().position - nodes[0].position);
  const std::size_t before = position - std::min<std::size_t>(position, 1);
  const std::size_t after = std::min(position + 1, world_from_frame.size() - 1);
  const double frames =
      frames_apart * static_cast<double>(std::max<std::size_t>(after - before, 1));
  const Eigen::Isometry3d& from = world_from_frame[before];
  const Eigen::Isometry3d& to = world_from_frame[after];
  return {VectorFromRotation(to.linear().transpose() * from.linear()) / frames,
          world_from_frame[position].linear().transpose() *
              (to.translation() - from.translation()) / frames};
}

}  // namespace flowslam
