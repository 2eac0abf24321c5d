#pragma once

#include "calls/stages.h"
#include "flowslam/results.h"
#include "tracking/observation.h"

namespace flowslam {

/// Where the camera is expected to be, in the local map's frame and unit.
struct Prediction {
  Eigen::Isometry3d world_from_camera;
  Matrix6d covariance;
  Eigen::Vector3d turn_per_frame;
  bool is_measured = false;  ///< As in MotionResult.

  /// The same from a host, in that host's unit.
  PosePrior From(const Host& host) const {
    const double unit = 1 / host.world_from_camera.scale;
    return {ScaleTranslation(world_from_camera.inverse() * host.world_from_camera.rigid, unit),
            ScaleCovariance(covariance, unit)};
  }
};

/// Matches a frame with keyframes, and finds its pose from them.
class Locator {
 public:
  Locator(const OdometryOptions& options, const Camera& camera, Stages& stages);

  // Three ways to match a frame with one host.
  Observation MatchSparsely(Host& host, const PreparedFrame& frame, const Prediction& prediction,
                            StageTimes& times) const;
  Observation MatchDensely(Host& host, PreparedFrame& frame, const Prediction& prediction,
                           StageTimes& times) const;
  /// For a frame that may be anywhere. The observation has no matches if the corners do not agree.
  Observation MatchByCorners(Host& host, const Frame& frame, const CornerSet& corners,
                             const Prediction& prediction, StageTimes& times) const;

  /// The two-view solution, and then the fit to the host's depth.
  void Solve(const Frame& frame, const Prediction& prediction, Observation& observation,
             StageTimes& times) const;

  /// Matches the parts of the view in which the host has no depth with the keyframes that do, and
  /// fits the pose to all.
  void AddOtherHosts(LocalMap& map, const PreparedFrame& frame, const Prediction& prediction,
                     Observation& observation, StageTimes& times) const;

  void UseLens(const LensEstimate& lens) { lens_ = lens; }
  bool CanMatchSparsely() const { return can_match_sparsely_; }
  /// Gives a frame its features, unless it has them.
  void PrepareForDenseFlow(PreparedFrame& frame, StageTimes& times) const;

 private:
  void Prepare(Host& host, bool guided, StageTimes& times) const;
  DenseMatches MatchPoints(Host& host, std::span<const cv::Point> points,
                           const PreparedFrame& frame, const Eigen::Isometry3d& frame_from_host,
                           StageTimes& times) const;
  DenseMatches Ideal(const DenseMatches& matches, const Host& host,
                     const Eigen::Isometry3d& frame_from_host, const Prediction& prediction) const;
  void SolveTwoViews(const Frame& frame, Observation& observation) const;

  const int max_matches_;
  const bool drop_moving_things_;
  const bool can_match_sparsely_;
  const Camera camera_;
  const Grid grid_;
  Stages& stages_;
  std::optional<LensEstimate> lens_;  ///< What the Refiner has found the camera to be.
};

}  // namespace flowslam
