#pragma once

#include "graph/history.h"

namespace flowslam {

/// The pose of every frame, given those of the keyframes. Where two keyframes have moved relative
/// to each other since they were tracked, the frames between share that change out evenly.
std::vector<Eigen::Isometry3d> PlaceFrames(const History& history,
                                           const std::vector<Similarity>& world_from_node);

/// Each frame's zoom, between those of the keyframes round it. All are 1 if the nodes have none.
std::vector<double> ZoomsOfFrames(const History& history, const std::vector<double>& node_zooms);

/// Of the frame at this position, from the poses on both sides of it, and in their unit.
MotionPerFrame VelocityAt(const std::vector<Eigen::Isometry3d>& world_from_frame,
                          std::size_t position, const History& history);

}  // namespace flowslam
