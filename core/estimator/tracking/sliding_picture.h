#pragma once

#include "tracking/observation.h"

namespace flowslam {

/// In an edited video, one shot may push the other out of the frame. That passes for a turn, but it
/// shifts all pixels alike, which no motion of a camera in a scene with depth does.
class SlidingPicture {
 public:
  /// Gives the slide that starts with this frame, if one does.
  static std::optional<SlidingPicture> Find(const Frame& frame, const Observation& observation,
                                            const Camera& camera);

  /// Takes the matches from each frame to the next. False once the picture has come to rest.
  bool GoesOn(std::span<const Match> matches);

 private:
  SlidingPicture(const Eigen::Vector2d& shift_px, const Camera& camera);

  Eigen::Vector2d shift_px_;  ///< In the first frame.
  double left_px_;            ///< Beyond this, the flow is taken for a pan after all.
};

}  // namespace flowslam
