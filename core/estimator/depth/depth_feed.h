#pragma once

#include "calls/stages.h"
#include "depth/flow_check.h"
#include "depth/map_fit.h"
#include "handover/tracked_frame.h"

namespace flowslam {

/// What the tracker knows of its unit of length, before a DepthSource has had its say.
struct KnownUnit {
  std::optional<double> metre_variance;  ///< Of its logarithm, if the unit is the metre.
  double scene_inverse_depth = 1;
};

/// Brings the DepthSource's depth into each keyframe, and judges it.
class DepthFeed {
 public:
  DepthFeed(const Camera& camera, const Grid& grid, Stages& stages)
      : camera_(camera), grid_(grid), stages_(stages), check_(camera) {}

  void SetSecondCamera(const Eigen::Isometry3d& pose) { second_from_camera_ = pose; }

  /// Of a frame's readings, those that its keyframe would need, in memory of their own. Throws
  /// InputError.
  Readings ImagesOf(const Readings& readings, const Frame& frame);

  /// Gives a keyframe its measured depth and merges that into its own. Returns the factor by which
  /// all its lengths have changed on the way to metres.
  double AddTo(NewKeyframe& keyframe, const KnownUnit& unit, StageTimes& times);

  /// Compares a keyframe's measured depth with its matches in a frame that shows parallax.
  void Check(const DepthMap& measured, const DenseMatches& matches, const SolverResult& solution);

  /// Whether it has given metres that are fairly sure, and that the flow does not contradict.
  bool GivesMetres() const;
  /// Fills in the result's fields about depth, and withdraws metres that rest on a wrong one.
  void Describe(FinalResult& result) const;

 private:
  DepthResult Measure(const NewKeyframe& keyframe, bool is_metric);
  std::string Doubt() const;
  void DescribeMetres(FinalResult& result) const;

  const Camera camera_;
  const Grid grid_;
  Stages& stages_;
  std::optional<Eigen::Isometry3d> second_from_camera_;
  FlowCheck check_;
  ShiftHabit shifts_;
  bool had_depth_images_ = false;
  bool had_second_camera_ = false;
  /// Of the surest keyframe. All may share their error, so more of them make it no smaller.
  double metres_sigma_ = INFINITY;
  int measured_keyframes_ = 0;
  int doubted_keyframes_ = 0;
  std::string last_doubt_;
};

}  // namespace flowslam
