#pragma once

#include "flowslam/pipeline.h"

namespace flowslam {

/// Hue is direction and saturation is length, up to the 95th percentile.
cv::Mat3b DrawFlow(const DenseMatches& matches);

/// The larger deviation, from 0.1 px (bright) to 10 px or invalid (dark).
cv::Mat3b DrawUncertainty(const DenseMatches& matches);

/// The reference frame with some matches' 95 % ellipses, magnified kEllipseZoom times.
cv::Mat3b DrawEllipses(const DenseMatches& matches);
inline constexpr int kEllipseZoom = 5;

/// Near is red, far is blue, and unknown is black.
cv::Mat3b DrawDepth(const DepthMap& depth, cv::Size size);

/// The frame, its flow, ellipses and depth in one captioned picture, with even sides.
cv::Mat3b DrawPanels(const Frame& frame, const FrameResult& result);

}  // namespace flowslam
