#pragma once

#include "tracking/locator.h"
#include "tracking/observation_judge.h"
#include "tracking/sliding_picture.h"

namespace flowslam {

/// Asks the LoopCloser where the frame is.
using Relocaliser = std::function<std::optional<RecalledKeyframe>()>;

/// Finds a better view for a frame that matches the reference poorly. It tries the last frame that
/// had a pose, then the other keyframes, then relocalisation, and only then starts anew from a
/// frame that was lost.
class Recovery {
 public:
  Recovery(const Camera& camera, const Locator& locator, const ObservationJudge& judge,
           LocalMap& map)
      : camera_(camera), locator_(locator), judge_(judge), map_(map) {}

  /// Replaces the observation by the best one. If that is from a frame that was no keyframe, it
  /// returns that frame, which must become the reference.
  std::optional<NewKeyframe> Improve(PreparedFrame& frame, const Prediction& prediction,
                                     const Relocaliser& relocalise, Observation& observation,
                                     StageTimes& times);

  /// The latest frame with a pose, unless it is the reference.
  const std::optional<NewKeyframe>& LastPosed() const { return last_posed_; }

  // Each frame is reported to one of these. The first two take what it would be as a keyframe.
  void NotePosed(NewKeyframe frame);
  void NoteLost(NewKeyframe frame);
  void NoteKeyframe();

 private:
  class Search;

  bool PictureSlides(Search& search);
  bool WaitsOutBlur() const;

  const Camera camera_;
  const Locator& locator_;
  const ObservationJudge& judge_;
  LocalMap& map_;
  std::optional<NewKeyframe> last_posed_;
  std::optional<NewKeyframe> last_lost_;  ///< The frame before, if that was lost.
  int frames_lost_ = 0;                   ///< In a row.
  std::optional<SlidingPicture> slide_;
};

}  // namespace flowslam
