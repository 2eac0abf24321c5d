#pragma once

#include <opencv2/video/tracking.hpp>

#include "flowslam/flow_estimator.h"

namespace flowslam {

/// Runs one of OpenCV's dense methods, from the request's prediction if it has one. They do not
/// judge their matches, so those are valid whose two patches have texture and correlate.
FlowResult RunOpenCvFlow(cv::DenseOpticalFlow& method, const FlowRequest& request);

}  // namespace flowslam
