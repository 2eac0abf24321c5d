#pragma once

#include <atomic>

#include "tracking/keyframe_policy.h"
#include "tracking/motion_model.h"
#include "tracking/waiting_frames.h"

namespace flowslam {

/// The front end (section V). Each frame is matched with a reference frame, which is kept until
/// there is enough parallax for the solver. The frames between are posed by PnP. A frame goes
/// through the five methods in order.
class Tracker {
 public:
  Tracker(const OdometryOptions& options, const Camera& camera, Stages& stages);

  /// Flow and its uncertainty from the reference. They are sparse unless the frame is expected to
  /// become a keyframe, and empty for the first frame and for a skipped one.
  Observation MatchWithReference(PreparedFrame& frame, StageTimes& times);

  void SolveTwoViews(const PreparedFrame& frame, Observation& observation, StageTimes& times);

  /// Replaces a sparse observation by a dense one, unless it is plainly of a small motion.
  void MatchDenselyIfNeeded(PreparedFrame& frame, Observation& observation, StageTimes& times);

  /// If the reference does not match but the frame before does, that one becomes a keyframe, and
  /// the observation is replaced by one from there.
  std::optional<NewKeyframe> RecoverFromLastFrame(const PreparedFrame& frame,
                                                  Observation& observation, StageTimes& times);

  TrackedFrame EstimatePoseAndDepth(const PreparedFrame& frame, const Observation& observation,
                                    StageTimes& times);

  /// A guess, which any thread may ask for. It decides when work is done, and changes no result.
  bool NextFrameLooksSparse() const { return next_looks_sparse_; }
  bool Metric() const { return metric_; }
  const ScaleResult& LastScale() const { return last_scale_; }

 private:
  KeyframePolicy::NextBaseline BaselineAfter(const Eigen::Isometry3d& frame_from_reference) const;
  bool SparseMayDo(const Eigen::Isometry3d& frame_from_reference) const;
  Observation Observe(PreparedFrame& frame, bool sparsely, StageTimes& times);
  void PrepareForDenseFlow(PreparedFrame& frame, StageTimes& times) const;
  Observation SolveStaticScene(const Frame& frame, Observation observation, const DepthMap& depth,
                               const Eigen::Isometry3d& predicted);
  bool IsLost(const Observation& observation) const;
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
  const int sparse_points_;
  const bool drop_moving_things_;
  const Camera camera_;
  const Grid grid_;
  Stages& stages_;
  const StepEstimator step_estimator_;

  Reference reference_;
  MotionModel motion_;
  ErrorModel errors_;
  KeyframePolicy policy_;
  RecentSteps recent_steps_;
  WaitingFrames waiting_;
  std::optional<NewKeyframe> last_;  ///< The frame before, unless that is the reference.
  double needed_inliers_;            ///< With fewer, the frame is lost.
  std::size_t position_ = 0;         ///< Of the current frame in the trajectory.
  bool metric_ = false;
  ScaleResult last_scale_;
  std::atomic<bool> next_looks_sparse_ = false;
};

}  // namespace flowslam
