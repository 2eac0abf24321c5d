#pragma once

#include <opencv2/video/tracking.hpp>

#include "flowslam/flow_estimator.h"

namespace flowslam {

/// Runs one of OpenCV's dense methods. They do not judge their matches, so only those that leave
/// the image or start on a featureless patch are marked invalid.
FlowResult RunOpenCvFlow(cv::DenseOpticalFlow& method, const FlowRequest& request);

}  // namespace flowslam
