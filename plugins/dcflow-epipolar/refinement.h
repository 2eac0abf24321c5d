#pragma once

#include "flow_field.h"

namespace flowslam::dcflow {

/// For each node, as in Alignment.
struct AlignmentErrors {
  cv::Mat3f covariance;
  cv::Mat1f noise_variance;
};

/// Aligns a full-size patch at each valid node by Lucas-Kanade, deformed as the flow round it is.
/// A node that does not converge to a good likeness becomes invalid, and with `need_support` so
/// does one whose neighbours do not follow it.
AlignmentErrors RefineMatches(const cv::Mat1i& first, const cv::Mat1i& second, bool need_support,
                              FlowField& field);

}  // namespace flowslam::dcflow
