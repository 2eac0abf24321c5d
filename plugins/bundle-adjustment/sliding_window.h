#pragma once

#include "measurements.h"
#include "options.h"

namespace flowslam::bundle_adjustment {

/// Matches each keyframe with its neighbours, and adjusts the latest few.
class SlidingWindow {
 public:
  explicit SlidingWindow(const Options& options) : options_(options) {}

  /// Returns the latest poses. The first of them is unchanged, and the others may have been
  /// adjusted.
  std::vector<Similarity> Add(const RefineRequest& request);

  const Measurements& Measured() const { return measured_; }

 private:
  void AddBundleOfPrevious(const RefineRequest& request);
  bool ShowsSomethingNew(int node, const DepthMap& depth) const;
  void MatchNeighbours(const RefineRequest& request);
  void AddInertialStep(const RefineRequest& request);
  void AdjustFrom(int first_free_node, const Camera& camera);
  void LearnLens(int host, const Camera& camera);
  void RetireRevisit(int host);
  void FollowMetricCue(const RefineRequest& request);

  const Options options_;
  Measurements measured_;
  Estimate estimate_;  ///< Its unit stays what it was at the start, whatever the metric cues say.
  /// The keyframes' velocities without their travel, which over so few views adds more noise than
  /// it takes away.
  std::vector<MotionPerFrame> turns_;
  std::vector<bool> revisits_;  ///< As in Keyframe, for each.
  /// These three are of the latest keyframe.
  DepthMap measured_depth_;
  std::optional<SecondView> second_view_;
  int segment_ = 0;
  ScaleCue unit_m_{1, 1e4};  ///< The length of the estimate's unit, which is 1 until the first cue.
};

}  // namespace flowslam::bundle_adjustment
