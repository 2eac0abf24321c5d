#pragma once

#include "flow_field.h"

namespace flowslam::dcflow {

/// Fits a homography to the matches of each large segment, and uses them in `flow` at the pixels
/// that have no match. They predict a plane better than the nearest matches do, above all where
/// it leaves the image.
void ApplyHomographies(const cv::Mat& image, const FlowField& matches, cv::Mat2f& flow);

}  // namespace flowslam::dcflow
