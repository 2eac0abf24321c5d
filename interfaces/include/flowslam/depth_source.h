#pragma once

#include <functional>

#include "flowslam/dense_matches.h"
#include "flowslam/depth_map.h"
#include "flowslam/readings.h"

namespace flowslam {

/// What all of a depth map's nodes have in common that is unknown.
enum class DepthUnit {
  kMetres,
  kUpToScale,
  kUpToScaleAndShift,  ///< The shift is of the inverse depth, as for a network's "disparity".
};

struct DepthRequest {
  const Frame& frame;
  const Readings& readings;  ///< Has this frame's depth image and second camera, if they came.
  Camera camera;
  Grid grid;  ///< Where the depth is wanted.
  /// Where the second camera is, in metres. Present if the readings have its frame.
  std::optional<Eigen::Isometry3d> second_from_camera = {};
  /// Matches the frame with that one on the grid, by the configured flow and uncertainty plugins.
  /// The matches are empty if there is none.
  std::function<DenseMatches()> match_second_camera = {};
  std::uint64_t seed = 0;
};

struct DepthResult {
  /// On the request's grid or at full size. Its variances are each node's own, and leave out the
  /// two shared errors below. Empty if there is none for this frame.
  DepthMap depth = {};
  DepthUnit unit = DepthUnit::kMetres;
  double scale_sigma = 0.01;  ///< For metres: how far this whole map may be off, as a share.
  double shift_sigma = 0.5;   ///< For a shift: its deviation, as a share of the map's spread.
  /// The matches with the second camera, if the depth is from those. The Refiner then gets them.
  std::optional<DenseMatches> second_view = {};
  /// Why the input gave no depth though it should have, and what to do. A run reports it if that
  /// holds for most keyframes.
  std::string doubt = {};
};

/// Measures or guesses a keyframe's depth without any motion.
class DepthSource : public Plugin {
 public:
  static constexpr const char* kKind = "depth";

  /// Called once for each keyframe, in order, so it may keep state.
  virtual DepthResult Estimate(const DepthRequest& request) = 0;

  /// A run that is given one of these warns unless the plugin declares that it uses it.
  virtual bool UsesDepthImages() const { return false; }
  virtual bool UsesSecondCamera() const { return false; }
};

}  // namespace flowslam
