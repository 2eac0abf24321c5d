#pragma once

#include "flowslam/depth_map.h"

namespace flowslam {

/// Compares a DepthSource's depth with what the flow alone gives, over many keyframes. The flow
/// knows no scale, so this sees every fault but a factor that the whole run shares.
class FlowCheck {
 public:
  explicit FlowCheck(const Camera& camera) : camera_(camera) {}

  /// Two depth maps of one frame on one grid, in any units.
  void Add(const DepthMap& measured, const DepthMap& triangulated);

  /// Whether most of what the flow is sure of is otherwise in the measured depth.
  bool IsContradicted() const;
  /// What is wrong with that depth and what to do, or nothing.
  std::string Doubt() const;

 private:
  const Camera camera_;
  int keyframes_ = 0;
  int contradicted_ = 0;
  int stride_px_ = 1;
  std::vector<double> misfits_;  ///< For each fault that is tried, summed over keyframes.
};

}  // namespace flowslam
