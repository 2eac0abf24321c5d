#pragma once

#include <memory>

#include "flowslam/refiner.h"

namespace flowslam::bundle_adjustment {

/// A node of a keyframe's grid. Its inverse depth is in that keyframe's unit.
struct Point {
  cv::Point node;
  float prior = 0;  ///< The odometry's inverse depth.
  float prior_variance = 0;
  float inverse_depth = 0;
};

/// Where another keyframe sees a point.
struct Sighting {
  Eigen::Vector2f pixel = Eigen::Vector2f::Zero();
  /// (xx, xy, yy) of the upper triangular U for which U'U is the match's information.
  Eigen::Vector3f whitener = Eigen::Vector3f::Zero();
  float weight = 1;  ///< Beside the view's other sightings.

  bool Seen() const { return whitener[0] > 0; }
};

/// Another keyframe's sightings of a bundle's points, one for each.
struct View {
  int node = 0;
  std::shared_ptr<const std::vector<Sighting>> sightings;
  double seen = 0;  ///< The sum of the weights of those that were.
  /// The variance of its errors, as a multiple of the one that its matches claim.
  double noise = 1;
  double weight = 1;  ///< Multiplies its cost.
};

/// A point's inverse depth as the DepthSource gave it.
struct MeasuredPoint {
  float inverse_depth = 0;
  float variance = DepthMap::kUnknown;
};

/// A camera that is fixed beside a bundle's host.
struct RigView {
  View view;
  Eigen::Isometry3d view_from_host;  ///< In the host's unit.
};

/// The rays from one keyframe, its host, and the keyframes that see them too.
struct Bundle {
  int host = 0;
  Grid grid;
  double typical_inverse_depth = 1;
  std::vector<Point> points;
  std::vector<View> views;
  /// The median gap between its points' inverse depths and a plane's, as a share of the typical
  /// one.
  double relief = 0;
  /// Whether the window's result now stands in for its points and views, which are gone.
  bool retired = false;
  /// At most one of these two is there. The first has one entry for each point.
  std::vector<MeasuredPoint> measured = {};
  std::optional<RigView> second_camera = {};

  /// A mask of the points' nodes on the grid.
  cv::Mat1b Nodes() const;
  /// The points' inverse depths on the grid.
  DepthMap Depth() const;
  /// The smooth change that takes the priors of the first so many points nearest to their
  /// estimates.
  DepthCorrection Correction(const Camera& camera, std::size_t max_points) const;
  bool HasView(int node) const;
  /// The keyframes' views, and last the second camera's.
  std::vector<View*> AllViews() {
    std::vector<View*> all;
    for (View& view : views) all.push_back(&view);
    if (second_camera) all.push_back(&second_camera->view);
    return all;
  }

  /// Asks for the points' matches in `node`, and adds them unless there are too few to be of use.
  /// Returns whether it did.
  bool MatchView(int node, const std::vector<Similarity>& world_from_node, double tolerance_px,
                 const MatchService& match);
  /// Adds the second view if there is one, and otherwise the depth. That may be empty.
  void AddMeasured(const DepthMap& depth, const std::optional<SecondView>& second_view);
};

/// Takes, from each of about `tiles` tiles, the best match that has a depth. The bundle has no
/// points if the depth map says nothing, as when the camera has only turned.
Bundle SelectPoints(int host, const DenseMatches& matches, const DepthMap& depth, int tiles);

/// The motion from a host to another keyframe, in the host's unit.
inline Eigen::Isometry3d ViewFromHost(const Similarity& world_from_view,
                                      const Similarity& world_from_host) {
  return ScaleTranslation(world_from_view.rigid.inverse() * world_from_host.rigid,
                          1 / world_from_host.scale);
}

}  // namespace flowslam::bundle_adjustment
