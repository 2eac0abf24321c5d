#pragma once

#include <deque>

#include "core/config/core_options.h"
#include "core/pipeline/history.h"

namespace flowslam {

/// The front end (section V). Each frame is matched with a reference frame, which is kept until
/// there is enough parallax for the solver. The frames between are posed by PnP.
class Odometry {
 public:
  Odometry(const Config& config, const Camera& camera, Stages& stages, History& history);

  FrameResult Track(const PreparedFrame& frame, const std::function<void()>& meanwhile);

  bool Metric() const { return metric_; }

 private:
  /// A frame with its place relative to the reference.
  struct Placed {
    PreparedFrame frame;
    PoseEstimate motion;
    DepthMap depth;
  };
  struct Observation {
    DenseMatches dense;
    std::vector<Match> matches;
    SolverResult solution;
  };
  /// A frame posed before its reference's depth was at its best.
  struct Waiting {
    std::size_t frame;
    std::vector<Match> matches;
    Eigen::Isometry3d camera_from_reference;
  };

  Eigen::Isometry3d Predicted() const { return velocity_ * last_from_reference_; }

  DenseMatches MatchWithPrediction(const PreparedFrame& frame);
  Observation Solve(DenseMatches dense, const PreparedFrame& frame);
  void Place(const PreparedFrame& frame, Observation observation);
  bool Recover(const PreparedFrame& frame, Observation& observation);
  bool HasParallax(const Observation& observation, bool fading) const;
  void AddKeyframe(const PreparedFrame& frame, const Observation& observation);
  Eigen::Isometry3d SteadiedPose(const Observation& observation) const;
  bool AverageWithPnp(const Observation& observation, Eigen::Isometry3d& pose) const;
  void ReviseWaitingFrames(const DepthMap& depth, const Eigen::Isometry3d& keyframe_from_reference,
                           double correction);
  void AddSmallMotion(const PreparedFrame& frame, const Observation& observation, bool fading);
  double FallbackScale(const DepthMap& unit_depth) const;
  void Advance(const PoseEstimate& motion);
  void ChangeReference(const Placed& placed, const ScaleEvidence& scale);

  const OdometryOptions options_;
  const OutputOptions output_;
  const Camera camera_;
  const Grid grid_;
  Stages& stages_;
  History& history_;

  PreparedFrame reference_;
  Keyframe keyframe_;             ///< The reference's pose and depth.
  std::size_t most_matches_ = 0;  ///< That any frame has had with the reference.
  std::optional<Placed> last_;    ///< The frame before, unless that is the reference.
  bool last_was_lost_ = false;
  int last_inliers_ = 0;
  std::deque<Waiting> waiting_;
  Eigen::Isometry3d last_from_reference_ = Eigen::Isometry3d::Identity();
  Eigen::Isometry3d velocity_ = Eigen::Isometry3d::Identity();
  double scene_inverse_depth_ = 1;
  bool metric_ = false;
  FrameResult result_;  ///< Of the frame being tracked.
};

}  // namespace flowslam
