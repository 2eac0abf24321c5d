#pragma once

#include <deque>

#include "handover/tracked_frame.h"
#include "tracking/step_estimator.h"

namespace flowslam {

/// The frames since the reference. They were posed before its depth was at its best, which it is
/// once the next keyframe has been triangulated.
class WaitingFrames {
 public:
  void Add(const FramePose& pose, std::span<const Match> matches);
  void Clear() { frames_.clear(); }

  /// Poses the frames again with the step's depth, relative to the keyframe `node` at its end.
  std::vector<FramePose> PoseAgain(const Step& step, int node, const Camera& camera) const;

 private:
  struct Waiting {
    FramePose pose;
    std::vector<Match> matches;
  };

  std::deque<Waiting> frames_;
};

}  // namespace flowslam
