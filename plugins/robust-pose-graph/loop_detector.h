#pragma once

#include <deque>

#include "place_memory.h"

namespace flowslam::pose_graph {

struct DetectorOptions {
  int search_every = 10;
  int min_frame_gap = 50;
  double radius_growth = 0.05;
  double min_ssim = 0.3;
  int max_candidates = 3;
  double min_certain_share = 0.2;
};

/// The three steps of section V: nearby keyframes, the most alike of them, then dense flow.
class LoopDetector {
 public:
  explicit LoopDetector(DetectorOptions options) : options_(options) {}

  std::optional<PoseEdge> Add(const LoopRequest& request);

  const std::deque<StoredKeyframe>& Stored() const { return stored_; }
  /// Starts again, with these keyframes in memory.
  void Remember(std::deque<StoredKeyframe> stored);

 private:
  using Candidates = std::vector<const StoredKeyframe*>;

  Candidates Nearby(const Keyframe& current) const;
  Candidates MostAlike(Candidates candidates, const cv::Mat1b& thumbnail) const;

  DetectorOptions options_;
  std::deque<StoredKeyframe> stored_;
  std::optional<int> last_search_;
  bool on_known_ground_ = false;
};

}  // namespace flowslam::pose_graph
