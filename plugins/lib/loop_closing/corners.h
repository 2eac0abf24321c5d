// What a place looks like: a few hundred ORB corners (Rublee et al.). A descriptor only compares
// brightnesses, so exposure hardly changes it, and it turns and scales with the corner.
#pragma once

#include <array>
#include <optional>

#include "flowslam/keyframe.h"

namespace flowslam::loop_closing {

using Descriptor = std::array<std::uint32_t, 8>;

int HammingDistance(const Descriptor& first, const Descriptor& second);

struct Corner {
  Descriptor descriptor{};
  cv::Point2f ray;          ///< (x, y) at depth 1, which holds for any lens.
  float inverse_depth = 0;  ///< In its keyframe's unit, or 0 if unknown.
};

using Corners = std::vector<Corner>;

/// The strongest corners of each part of the image.
Corners FindCorners(const Keyframe& keyframe);

struct MotionGuess {
  Eigen::Isometry3d earlier_from_current;  ///< In the unit that GuidedKeyframeMatcher takes.
  std::size_t agreeing_corners = 0;
};

/// A rough motion, if enough corners look alike and agree on one. Every earlier corner needs a
/// depth.
std::optional<MotionGuess> GuessMotion(const Corners& current, const Corners& earlier,
                                       std::uint64_t seed);

}  // namespace flowslam::loop_closing
