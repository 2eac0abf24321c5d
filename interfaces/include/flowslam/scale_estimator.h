#pragma once

#include <optional>

#include "flowslam/depth_map.h"
#include "flowslam/frame.h"
#include "flowslam/plugin.h"

namespace flowslam {

/// One measurement of the distance between two cameras.
struct ScaleCue {
  double scale = 1;
  double log_variance = 1;  ///< Of log(scale): 1e-4 is a deviation of 1 %.
};

struct ScaleRequest {
  const Frame& first;
  const Frame& second;
  Camera camera;
  Eigen::Isometry3d second_from_first;  ///< With a translation of length 1.
  const DepthMap& unit_depth;           ///< Of the first frame, triangulated with that pose.
  const DepthMap& previous_depth;       ///< Of the first frame, from earlier pairs. May be empty.
  Eigen::Isometry3d world_from_first = Eigen::Isometry3d::Identity();
  Matrix6d covariance = Matrix6d::Zero();  ///< Of `second_from_first`.
  std::uint64_t seed = 0;
};

struct ScaleResult {
  /// The distance between the cameras. Without it, the core keeps the scene's recent size.
  std::optional<ScaleCue> estimate;
  std::string source;   ///< A word for the outputs, such as "ground".
  bool metric = false;  ///< Whether the distance is in metres.

  /// The separate cues behind the estimate, if any. With them the core smooths the scale over the
  /// whole run: `absolute` is in metres, `relative` in the units of the previous depth.
  std::optional<ScaleCue> absolute;
  std::optional<ScaleCue> relative;
  std::optional<double> height;  ///< Of the second camera above the ground.

  /// Why the metres so far are not to be believed, and what to do. If the last result of a run has
  /// this, the run claims no metres, and gives it as a reason.
  std::string doubt;
  /// Whether the metres are measured in the images, and so are only as right as the focal length.
  bool needs_lens = false;
  /// The normal of the ground in the second camera's frame, if it was found. Of length 1.
  std::optional<Eigen::Vector3d> up = {};
};

/// Called once for each keyframe with parallax, in order, so it may keep state.
class ScaleEstimator : public Plugin {
 public:
  static constexpr const char* kKind = "scale";

  virtual ScaleResult Estimate(const ScaleRequest& request) = 0;
};

}  // namespace flowslam
