#pragma once

#include "flowslam/dense_matches.h"
#include "flowslam/depth_map.h"
#include "flowslam/refiner.h"

namespace flowslam {

/// What a keyframe gives to the dense model: its certain depths and their colours, in about two
/// bytes a node. Copies share the bytes.
struct DepthView {
  int node = 0;
  Grid grid;
  cv::Mat1b depth_png;  ///< Of the depth's logarithm, in steps of a thousandth.
  cv::Mat1b colour_jpeg;
  double typical_depth = 0;

  /// 0 where unknown. Both are empty if the bytes are no image of the grid's size.
  cv::Mat1f InverseDepth() const;
  cv::Mat3b Colour() const;
};

/// Keeps the nodes that `matches` has just measured, and whose depth is known to the share
/// `max_sigma`. Nothing if there are none.
std::optional<DepthView> PackDepthView(int node, const DenseMatches& matches, const DepthMap& depth,
                                       double max_sigma);

/// The view with its depth corrected, and as a camera without a rolling shutter would have seen it.
DepthView RefinedView(DepthView view, const DepthCorrection& correction, const LensEstimate& lens,
                      const MotionPerFrame& velocity);

/// A view with its final lens and pose.
struct PlacedView {
  DepthView view;
  LensEstimate lens;
  Similarity world_from_camera;
};

}  // namespace flowslam
