#pragma once

#include "flowslam/dense_matches.h"
#include "flowslam/files.h"

namespace flowslam {

/// Over the pixels that have a true flow.
struct FlowScore {
  double epe_px = 0;
  double outliers_percent = 0;  ///< Off by over 3 px and 5 %.
  double valid_percent = 0;
  double coverage_percent = 0;  ///< Of the valid matches, those whose 95 % ellipse holds the truth.
  /// The area between the mean errors left when pixels are removed by uncertainty and by true
  /// error, relative to the mean error. 0 is a perfect ranking.
  double ause = 0;
};

/// `truth` has the image's size.
FlowScore ScoreFlow(const DenseMatches& matches, const FlowFile& truth);

/// The same over the valid matches alone, which are all that the odometry reads. `valid_percent`
/// is still their share of the nodes that have a true flow.
FlowScore ScoreValidFlow(const DenseMatches& matches, const FlowFile& truth);

}  // namespace flowslam
