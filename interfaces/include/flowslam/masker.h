#pragma once

#include "flowslam/frame.h"
#include "flowslam/geometry.h"
#include "flowslam/plugin.h"

namespace flowslam {

struct MaskRequest {
  const Frame& frame;  ///< Its own mask holds the user's, and the parts that move with the camera.
  Camera camera;
  std::uint64_t seed = 0;
};

struct MaskResult {
  /// Of the frame's size, and zero where pixels must be ignored. Empty if all are usable. The core
  /// widens those parts by a patch's reach, and adds the frame's own mask.
  cv::Mat1b mask = {};
};

/// Finds what is no part of the static scene, such as people and traffic.
class Masker : public Plugin {
 public:
  static constexpr const char* kKind = "mask";

  /// Called once for each frame that has an image, in order, so it may keep state.
  virtual MaskResult Mask(const MaskRequest& request) = 0;
};

}  // namespace flowslam
