#pragma once

#include "config/core_options.h"
#include "graph/history.h"
#include "graph/live_correction.h"
#include "mapping/map_keeper.h"
#include "matching/keyframe_store.h"

namespace flowslam {

/// The back end: takes the tracker's keyframes and frames, and places them in the world. Nothing
/// flows back, so the tracker does the same with any Refiner and any LoopCloser.
class Mapper {
 public:
  Mapper(OdometryOptions options, const OutputOptions& output, const Camera& camera,
         Stages& stages);

  // A keyframe goes through these four in order.
  void AddKeyframe(const NewKeyframe& keyframe);
  void RefineLatestKeyframes(const NewKeyframe& keyframe, StageTimes& times);
  void DetectLoops(const NewKeyframe& keyframe, StageTimes& times);
  void CorrectLivePose(StageTimes& times);

  /// Asks the LoopCloser where a lost frame is.
  void Relocalise(const PreparedFrame& frame, StageTimes& times);

  /// Records a frame, and gives its result in the live frame and unit.
  FrameResult AddFrame(const TrackedFrame& frame);

  FinalResult Finish();
  FinalResult FinishFromOdometry() const;

  MapKeeper& Keeper() { return keeper_; }
  const SavedMap* LoadedMap() const { return history_.LoadedMap(); }

 private:
  using LoopQuestion = LoopResult (*)(Stages&, const LoopRequest&);
  std::vector<PoseEdge> AskLoopCloser(LoopQuestion question, Keyframe keyframe,
                                      const PreparedFrame& prepared);

  const OdometryOptions options_;
  const Camera camera_;
  Stages& stages_;
  History history_;
  KeyframeStore store_;
  LiveCorrection correction_;
  MapKeeper keeper_;

  // The latest keyframe twice: by the tracker's steps alone, and by each step as first refined.
  Keyframe tracked_{.node = -1};
  Keyframe live_{.node = -1};
  Eigen::Isometry3d live_pose_ = Eigen::Isometry3d::Identity();  ///< Of the latest frame.
  std::vector<PoseEdge> loops_of_lost_frame_;
};

}  // namespace flowslam
