#pragma once

#include "graph/history.h"

namespace flowslam {

/// The pose of every frame, given those of the keyframes. Where two keyframes have moved relative
/// to each other since they were tracked, the frames between share that change out evenly.
std::vector<Eigen::Isometry3d> PlaceFrames(const History& history,
                                           const std::vector<Similarity>& world_from_node);

}  // namespace flowslam
