#pragma once

#include <atomic>

#include "depth/depth_feed.h"
#include "handover/tracked_frame.h"
#include "tracking/keyframe_policy.h"
#include "tracking/motion_model.h"
#include "tracking/recovery.h"
#include "tracking/step_estimator.h"

namespace flowslam {

/// The front end. Each frame is posed in a local map of keyframes, and becomes one itself once it
/// has enough parallax for new depth. A frame goes through the first five methods in order.
class Tracker {
 public:
  Tracker(const OdometryOptions& options, const Camera& camera, Stages& stages);

  void PredictMotion(const Frame& frame, const Readings& readings, StageTimes& times);

  /// Flow and its uncertainty from the reference. They are sparse unless the frame is expected to
  /// become a keyframe and nobody awaits its pose. The first frame and a skipped one have none.
  Observation MatchWithReference(PreparedFrame& frame, bool is_awaited, StageTimes& times);

  /// Finds the pose. A sparse observation is replaced by a dense one if it fails, or if the frame
  /// may become a keyframe. `on_sparse_pose`, if any, is shown a sound one before that.
  void Locate(PreparedFrame& frame, Observation& observation,
              const std::function<void(const TrackedFrame&)>& on_sparse_pose, StageTimes& times);

  /// Replaces a poor observation by the best one from any other view. If that view is an earlier
  /// frame that was no keyframe, it becomes one now.
  std::optional<NewKeyframe> Recover(PreparedFrame& frame, Observation& observation,
                                     const Relocaliser& relocalise, StageTimes& times);

  TrackedFrame EstimatePoseAndDepth(const PreparedFrame& frame, const Observation& observation,
                                    StageTimes& times);

  /// Takes what the Refiner has made of the latest keyframe.
  void TakeRefinement(const RefineResult& refined);

  void SetImuCalibration(const ImuCalibration& calibration) { imu_calibration_ = calibration; }
  void SetSecondCamera(const Eigen::Isometry3d& pose) { depth_feed_.SetSecondCamera(pose); }

  /// A guess, which any thread may ask for. It decides when work is done, and changes no result.
  bool NextFrameLooksSparse() const { return next_looks_sparse_; }
  bool CanMatchSparsely() const { return locator_.CanMatchSparsely(); }
  /// Adds what the ScaleEstimator and the DepthSource say of the run's metres.
  void Describe(FinalResult& result) const;

 private:
  Eigen::Isometry3d PredictedFromReference() const {
    return predicted_.frame_from_last * motion_.LastFromReference();
  }
  Prediction Predict() const;
  TrackedFrame Carried(TrackedFrame unseen) const;
  bool HasUnit() const { return stride_ > 0 || errors_.HasHadCue(); }
  bool IsMetric() const { return has_metric_steps_ || depth_feed_.GivesMetres(); }
  ViewChange ChangeOfView(const Eigen::Isometry3d& frame_from_reference) const;
  KeyframeDecision Decide(const Frame& frame, const Observation& observation) const;
  bool SparseMayDo(const Eigen::Isometry3d& frame_from_reference) const;
  double UnseenDistance() const;
  PoseEstimate MotionWithoutParallax(const Observation& observation,
                                     const Eigen::Isometry3d& last) const;
  TrackedFrame SparselyTracked(const Observation& observation) const;
  TrackedFrame TrackSkippedFrame(const Frame& frame) const;
  TrackedFrame TrackLostFrame(const PreparedFrame& frame);
  TrackedFrame TrackStep(const PreparedFrame& frame, const Observation& observation,
                         StageTimes& times);
  TrackedFrame TrackSmallMotion(const PreparedFrame& frame, const Observation& observation,
                                bool carry_depth, StageTimes& times);
  NewKeyframe MakeKeyframe(const PreparedFrame& frame, const Observation& observation,
                           const Step& step);
  void AddMeasuredDepth(NewKeyframe& keyframe, StageTimes& times);
  void AddToMap(NewKeyframe& keyframe, StageTimes& times);

  const OdometryOptions options_;
  const Camera camera_;
  const Grid grid_;
  Stages& stages_;
  Locator locator_;
  const StepEstimator step_estimator_;
  DepthFeed depth_feed_;

  LocalMap map_;
  MotionModel motion_;
  std::optional<ImuCalibration> imu_calibration_;
  MotionResult predicted_;  ///< These three are of the current frame.
  Readings images_;
  bool looks_sparse_ = false;
  ErrorModel errors_;
  ObservationJudge judge_;
  Recovery recovery_;
  double scene_inverse_depth_ = 1;  ///< The median of the latest depth map that had one.
  double stride_ = 0;               ///< The length of the latest step that had parallax.
  double speed_ = 0;                ///< The length a frame, over the latest few of those.
  std::size_t position_ = 0;        ///< Of the current frame in the trajectory.
  bool has_metric_steps_ = false;
  ScaleResult last_scale_;
  std::atomic<bool> next_looks_sparse_ = false;
};

}  // namespace flowslam
