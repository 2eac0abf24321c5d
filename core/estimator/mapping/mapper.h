#pragma once

#include "config/core_options.h"
#include "finish/frame_sightings.h"
#include "graph/history.h"
#include "graph/live_correction.h"
#include "mapping/dissolve_finder.h"
#include "mapping/map_keeper.h"
#include "second_look/second_look.h"
#include "sensors/motion_follower.h"

namespace flowslam {

/// The back end: takes the tracker's keyframes and frames, and places them in the world.
class Mapper {
 public:
  Mapper(OdometryOptions options, const OutputOptions& output, const Camera& camera,
         Stages& stages);

  void AddReadings(const Readings& readings) { history_.AddReadings(readings); }

  // A keyframe goes through these four in order.
  void AddKeyframe(const NewKeyframe& keyframe);
  RefineResult RefineLatestKeyframes(const NewKeyframe& keyframe, StageTimes& times);
  void DetectLoops(const NewKeyframe& keyframe, StageTimes& times);
  void CorrectLivePose(StageTimes& times);

  /// Asks the LoopCloser where a lost frame is. If that is in the present segment, it gives a
  /// keyframe from there.
  std::optional<RecalledKeyframe> Relocalise(const PreparedFrame& frame, StageTimes& times);

  /// Keeps a lost frame for the second look.
  void KeepLostFrame(const Frame& frame);

  /// What AddFrame will give, as far as that is known before the frame's keyframe is added.
  FrameResult BeforeMapping(const TrackedFrame& frame) const;
  /// Records a frame, and gives its result in the live frame and unit.
  FrameResult AddFrame(const TrackedFrame& frame, StageTimes& times);

  FinalResult Finish();
  FinalResult FinishFromOdometry() const;

  MapKeeper& Keeper() { return keeper_; }
  const SavedMap* LoadedMap() const { return history_.LoadedMap(); }

 private:
  using LoopQuestion = LoopResult (*)(Stages&, const LoopRequest&);
  void BreakAtDissolve(const NewKeyframe& keyframe);
  void ChoosePlaces(const NewKeyframe& keyframe);
  Similarity MapFromOdometry() const;
  FrameResult InLiveFrame(FrameResult result, const Eigen::Isometry3d& pose, double unit) const;
  std::vector<PoseEdge> AskLoopCloser(LoopQuestion question, Keyframe keyframe,
                                      const PreparedFrame& prepared);

  const OdometryOptions options_;
  const Camera camera_;
  Stages& stages_;
  History history_;
  KeyframeStore store_;
  LiveCorrection correction_;
  MapKeeper keeper_;
  FrameSightings sightings_;
  DissolveFinder dissolves_;
  MotionFollower follower_;
  std::vector<LostFrame> lost_frames_;

  // The latest keyframe twice: by the tracker's steps alone, and by each step as first refined.
  Keyframe tracked_{.node = -1};
  Keyframe live_{.node = -1};
  Eigen::Isometry3d live_pose_ = Eigen::Isometry3d::Identity();  ///< Of the latest frame.
  std::map<std::size_t, std::vector<PoseEdge>>
      loops_of_lost_frames_;  ///< The latest two, by position.
};

}  // namespace flowslam
