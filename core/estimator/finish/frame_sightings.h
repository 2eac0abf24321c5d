#pragma once

#include <map>

#include "graph/history.h"

namespace flowslam {

/// The lens that each frame of a run had.
struct FrameLenses {
  LensEstimate lens;
  std::vector<double> zooms;  ///< By the frames' positions.
};

/// Where each frame saw its keyframe's points, so that it can be posed again in the final map.
class FrameSightings {
 public:
  explicit FrameSightings(const Camera& camera) : camera_(camera) {}

  void AddKeyframe(int node, const NewKeyframe& keyframe);
  void AddFrame(const TrackedFrame& frame);

  /// Triangulates each keyframe's points with the final poses and lens, and fits the frames that
  /// follow it to them. `world_from_frame` is where they would be without that. Between two
  /// keyframes whose zooms differ, each frame's zoom is fitted too.
  std::vector<Eigen::Isometry3d> PoseAgain(std::vector<Eigen::Isometry3d> world_from_frame,
                                           const History& history,
                                           const std::vector<Similarity>& world_from_node,
                                           FrameLenses lenses) const;

 private:
  struct Point {
    cv::Point node;
    float inverse_depth = 0;
    float variance = DepthMap::kUnknown;
  };
  struct Sighting {
    cv::Vec2f flow;
    std::array<Eigen::half, 3> whitener;  ///< (xx, xy, yy) of the U in Whitener.
    std::uint16_t point = 0;
  };
  using Sightings = std::vector<Sighting>;
  /// A keyframe, and the frames until the next.
  struct Span {
    Grid grid;
    std::vector<Point> points;
    std::vector<std::pair<std::size_t, Sightings>> frames;  ///< With their positions.
    Sightings in_next_keyframe;
  };
  class SpanPoser;

  static void TakeDepth(const DepthMap& depth, Span& span);
  static Sightings SightingsOf(const Span& span, const DenseMatches& matches);

  const Camera camera_;
  std::map<int, Span> spans_;  ///< By node.
};

}  // namespace flowslam
