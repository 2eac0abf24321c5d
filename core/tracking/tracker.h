#pragma once

#include "core/tracking/keyframe_policy.h"
#include "core/tracking/motion_model.h"
#include "core/tracking/waiting_frames.h"

namespace flowslam {

/// The front end (section V). Each frame is matched with a reference frame, which is kept until
/// there is enough parallax for the solver. The frames between are posed by PnP. A frame goes
/// through the four methods in order.
class Tracker {
 public:
  Tracker(const OdometryOptions& options, const Camera& camera, Stages& stages);

  /// Flow and its uncertainty from the reference. Empty for the first frame and for a skipped one.
  DenseMatches MatchWithReference(const PreparedFrame& frame, StageTimes& times);

  Observation SolveTwoViews(const PreparedFrame& frame, DenseMatches dense, StageTimes& times);

  /// If the reference does not match but the frame before does, that one becomes a keyframe, and
  /// the observation is replaced by one from there.
  std::optional<NewKeyframe> RecoverFromLastFrame(const PreparedFrame& frame,
                                                  Observation& observation, StageTimes& times);

  TrackedFrame EstimatePoseAndDepth(const PreparedFrame& frame, const Observation& observation,
                                    StageTimes& times);

  bool Metric() const { return metric_; }
  const ScaleResult& LastScale() const { return last_scale_; }

 private:
  Observation SolveStaticScene(const Frame& frame, DenseMatches dense, const DepthMap& depth,
                               const Eigen::Isometry3d& predicted);
  TrackedFrame TrackFirstFrame(const PreparedFrame& frame);
  TrackedFrame TrackSkippedFrame(const Frame& frame) const;
  TrackedFrame TrackLostFrame(const PreparedFrame& frame);
  TrackedFrame TrackStep(const PreparedFrame& frame, const Observation& observation,
                         StageTimes& times);
  void ForgetDepthOfMovingThings(const Observation& observation, Step& step) const;
  TrackedFrame TrackSmallMotion(const PreparedFrame& frame, const Observation& observation,
                                bool carry_depth, StageTimes& times);
  NewKeyframe PromoteLastFrame();
  NewKeyframe MakeKeyframe(const PreparedFrame& frame, const Observation& observation,
                           const PoseEstimate& step, const DepthMap& reference_depth) const;
  void SetReference(const NewKeyframe& keyframe);

  const int max_matches_;
  const bool drop_moving_things_;
  const Camera camera_;
  const Grid grid_;
  Stages& stages_;
  const StepEstimator step_estimator_;

  Reference reference_;
  MotionModel motion_;
  ErrorModel errors_;
  KeyframePolicy policy_;
  WaitingFrames waiting_;
  std::optional<NewKeyframe> last_;  ///< The frame before, unless that is the reference.
  double needed_inliers_;            ///< With fewer, the frame is lost.
  std::size_t position_ = 0;         ///< Of the current frame in the trajectory.
  bool metric_ = false;
  ScaleResult last_scale_;
};

}  // namespace flowslam
