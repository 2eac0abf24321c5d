#pragma once

#include <functional>
#include <optional>

#include "flowslam/depth_map.h"
#include "flowslam/frame.h"
#include "flowslam/plugin.h"
#include "flowslam/pose_graph.h"

namespace flowslam {

/// A node of the pose graph, as the live odometry saw it.
struct Keyframe {
  int node = 0;
  Frame frame;
  DepthMap depth;  ///< May be empty. Any grid will do, so a plugin can thin what it stores.
  Eigen::Isometry3d world_from_camera = Eigen::Isometry3d::Identity();
  double travelled = 0;           ///< Path length since the start.
  double log_scale_variance = 0;  ///< Of its unit of length, relative to the first keyframe's.
  int segment = 0;                ///< Rises at each break in tracking.
};

struct KeyframeMatch {
  double certain_share = 0;      ///< Of the flow's nodes: valid, and certain to about a pixel.
  std::optional<PoseEdge> edge;  ///< Present if the matches and the depth agree on one motion.
};

/// Relates two keyframes with the configured flow, uncertainty and solver plugins.
using KeyframeMatcher =
    std::function<KeyframeMatch(const Keyframe& current, const Keyframe& earlier)>;

struct LoopRequest {
  const Keyframe& keyframe;
  KeyframeMatcher match;
};

struct LoopResult {
  std::vector<PoseEdge> loops;
};

struct GraphRequest {
  const PoseGraph& graph;
};

struct GraphResult {
  std::vector<Similarity> world_from_node;
  std::vector<double> loop_weights;  ///< From 0 (switched off) to 1, one a loop.
};

class LoopCloser : public Plugin {
 public:
  static constexpr const char* kKind = "loop";

  /// Called for every keyframe, in order. The plugin stores what it will need.
  virtual LoopResult Detect(const LoopRequest& request) = 0;

  virtual GraphResult Optimize(const GraphRequest& request) = 0;
};

}  // namespace flowslam
