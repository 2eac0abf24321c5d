#pragma once

#include <functional>
#include <optional>

#include "flowslam/keyframe.h"
#include "flowslam/plugin.h"
#include "flowslam/pose_graph.h"

namespace flowslam {

struct KeyframeMatch {
  double certain_share = 0;      ///< Of the flow's nodes: valid, and certain to about a pixel.
  std::optional<PoseEdge> edge;  ///< Present if the matches and the depth agree on one motion.
};

/// Relates two keyframes with the configured flow, uncertainty and solver plugins.
using KeyframeMatcher =
    std::function<KeyframeMatch(const Keyframe& current, const Keyframe& earlier)>;

/// The same, from a guess of the motion in the current keyframe's unit, or in the earlier one's if
/// the current has no depth. Without a guess the search starts from the odometry's rotation, which
/// says nothing across a break in tracking. With one, the two views may differ by any roll.
using GuidedKeyframeMatcher =
    std::function<KeyframeMatch(const Keyframe& current, const Keyframe& earlier,
                                const Eigen::Isometry3d& earlier_from_current)>;

struct LoopRequest {
  const Keyframe& keyframe;
  KeyframeMatcher match;
  GuidedKeyframeMatcher match_from_guess = {};
  Camera camera = {};
  std::uint64_t seed = 0;
};

struct LoopResult {
  std::vector<PoseEdge> loops;
};

struct GraphRequest {
  const PoseGraph& graph;
  std::optional<Camera> camera = {};  ///< Absent for a graph from a file.
  std::uint64_t seed = 0;
};

struct GraphResult {
  std::vector<Similarity> world_from_node;
  std::vector<double> loop_weights;  ///< From 0 (switched off) to 1, one a loop.
};

struct SaveMemoryRequest {
  /// In rising order, the nodes that are no part of the map, since their segment never joined it.
  std::vector<int> left_out = {};
};

/// What a LoopCloser has stored of its keyframes, in a format that it chooses and versions.
struct LoopMemory {
  std::vector<std::uint8_t> bytes;
};

struct LoadMemoryRequest {
  const LoopMemory& memory;
};

class LoopCloser : public Plugin {
 public:
  static constexpr const char* kKind = "loop";

  /// Called for every keyframe, in order. The plugin stores what it will need.
  virtual LoopResult Detect(const LoopRequest& request) = 0;

  virtual GraphResult Optimize(const GraphRequest& request) = 0;

  /// Called for each frame that tracking loses. Its keyframe has no depth, the held pose, and the
  /// node that it gets if tracking resumes from it. Only then do its loops join the graph.
  virtual LoopResult Relocalise(const LoopRequest& /*request*/) { return {}; }

  /// Empty if the plugin cannot save its memory.
  virtual LoopMemory SaveMemory(const SaveMemoryRequest& /*request*/) { return {}; }

  /// Replaces the memory by a saved one, whose nodes the keyframes to come go on from. Returns
  /// false if the plugin cannot load any, and throws InputError if the bytes are not its own.
  virtual bool LoadMemory(const LoadMemoryRequest& /*request*/) { return false; }

  /// Called after each new loop, to correct the live pose. The graph is a sketch of the whole one:
  /// under a hundred of its nodes, numbered anew, with a sample of its loops. An empty result
  /// leaves the live pose as it is.
  virtual GraphResult OptimizeLive(const GraphRequest& /*request*/) { return {}; }

  /// Whether Optimize heeds a graph's position priors. It is given none otherwise.
  virtual bool UsesPositionPriors() const { return false; }
};

}  // namespace flowslam
