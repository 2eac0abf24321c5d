#pragma once

#include "flowslam/flow_estimator.h"

namespace flowslam::dcflow {

/// Whether a request is served more quickly patch by patch than by the search over all nodes.
bool SuitsGuidedMatching(const FlowRequest& request);

/// Matches the wanted nodes alone, each near its prediction and deformed as the prediction is. It
/// needs no features, and a view that has grown or rolled does it no harm.
FlowResult MatchGuided(const cv::Mat1i& first, const cv::Mat1i& second, const FlowRequest& request);

}  // namespace flowslam::dcflow
