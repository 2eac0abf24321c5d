#pragma once

#include "flowslam/depth_map.h"
#include "flowslam/frame.h"
#include "flowslam/fundamental_solver.h"
#include "flowslam/pose_graph.h"
#include "rendering/renderer.h"
#include "scenes/scenes.h"

namespace flowslam {

/// The start of the street scene at half size, with all its truth.
struct Clip {
  explicit Clip(int length);

  Eigen::Isometry3d SecondFromFirst(int first, int second) const {
    return scene.world_from_camera[second].inverse() * scene.world_from_camera[first];
  }
  /// A frame's true depth, with a deviation of 1 %.
  DepthMap Depth(int frame) const;

  Scene scene;
  Grid grid;
  std::vector<View> views;  ///< With the flow to the next frame.
  std::vector<Frame> frames;
};

struct MatchRecipe {
  Eigen::Isometry3d second_from_first = Eigen::Isometry3d::Identity();
  int count = 1000;
  double outlier_share = 0;
  double major_sigma_px = 2;  ///< Each match's ellipse has its own size and direction.
  double minor_sigma_px = 0.2;
  bool planar = false;
  std::uint64_t seed = 0;
};

std::vector<Match> MakeMatches(const Camera& camera, const MatchRecipe& recipe);

struct GraphWithTruth {
  PoseGraph graph;  ///< Starts from its noisy odometry. The false loops come last.
  std::vector<Eigen::Isometry3d> truth;
};

/// Two laps of a circle, with a loop at every tenth pose of the second.
GraphWithTruth MakeCircleGraph(int false_loops);

}  // namespace flowslam
