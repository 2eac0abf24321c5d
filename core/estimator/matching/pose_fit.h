// One robust fit of a camera's pose to its matches in any number of keyframes.
//
// It minimises, over the pose and over each match's inverse depth r,
//   sum of loss(|pixel - project(pose, ray, r)|^2 in the match's information + (r - r0)^2 /
//   variance)
// plus a prior on the pose. Two views alone (no r0 is known), PnP (all are exact) and a turn on
// the spot (all are 0) are its limits.
#pragma once

#include <span>

#include "flowslam/depth_map.h"
#include "flowslam/fundamental_solver.h"

namespace flowslam {

/// A match in coordinates at depth 1, with what the map knows of its first point's inverse depth.
struct MapMatch {
  Eigen::Vector3d ray;
  Eigen::Vector2d seen = Eigen::Vector2d::Zero();
  Eigen::Matrix2d information = Eigen::Matrix2d::Zero();
  double inverse_depth = 0;
  double variance = INFINITY;

  /// Whether the depth's deviation is under `share` of the depth.
  bool Within(double share) const {
    return inverse_depth > 0 && variance < std::pow(share * inverse_depth, 2);
  }
};

/// Takes the depth of the nearest node. `depth` may be empty.
MapMatch WithDepth(const Match& match, const DepthMap& depth, const Camera& camera);

/// The same match, with its depth as this pose of the second camera and the prior together show it.
MapMatch Triangulated(MapMatch match, const Eigen::Isometry3d& second_from_first);

/// The matches from one keyframe, their host, in the unit of the pose that is sought.
struct HostMatches {
  std::vector<MapMatch> matches;  ///< Any run of them should be spread over the image.
  Eigen::Isometry3d first_from_host = Eigen::Isometry3d::Identity();
  Matrix6d covariance = Matrix6d::Zero();  ///< Of that pose, which all its matches share.
  /// The poses from which the depths came leave them a shared error, plane . ray. This is the
  /// variance of each of that plane's three parts.
  double plane_variance = 0;
};

struct PosePrior {
  Eigen::Isometry3d second_from_first = Eigen::Isometry3d::Identity();
  Matrix6d covariance = 1e6 * Matrix6d::Identity();
};

struct PoseFit {
  Eigen::Isometry3d second_from_first = Eigen::Isometry3d::Identity();
  std::vector<int> inliers;  ///< For each host.
  std::vector<Eigen::Vector3d>
      planes;  ///< For each host, what should be added to its inverse depths.
  Matrix6d covariance = Matrix6d::Zero();
  /// What the prior and all hosts but the first add to the information of the pose.
  Matrix6d other_information = Matrix6d::Zero();
};

struct FitEffort {
  std::size_t max_matches = SIZE_MAX;  ///< Only the first so many of each host are used.
  int max_iterations = 10;
};

PoseFit FitPose(std::span<const HostMatches> hosts, const PosePrior& prior, PoseFit start,
                const FitEffort& effort = {});

/// The squared Mahalanobis error of a match of the first host, with its depth at its best.
double ChiSquare(const MapMatch& match, const PoseFit& fit);

}  // namespace flowslam
