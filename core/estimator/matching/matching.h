#pragma once

#include "calls/stages.h"
#include "flowslam/prepared_frame.h"
#include "flowslam/results.h"

namespace flowslam {

/// Smaller images leave no room for a patch in a pyramid.
inline constexpr int kMinImageSide = 48;

/// What is known of the flow beforehand, as in FlowRequest.
struct FlowHints {
  cv::Mat2f predicted_flow;
  cv::Mat1b wanted;
  double tolerance_px = 0;
};

/// Flow and uncertainty between two frames. Matches that start or end under a mask are invalid.
DenseMatches MatchFrames(Stages& stages, const PreparedFrame& first, const PreparedFrame& second,
                         const Grid& grid, const std::optional<Camera>& camera,
                         const FlowHints& hints, StageTimes& milliseconds);

/// The most certain valid match of each tile, in an order whose every part is spread out.
std::vector<Match> SelectMatches(const DenseMatches& dense, int tiles);

/// Of the nodes that both frames have in view, taken to be at least half, the share that are valid
/// and, in their better direction, certain to 2 px.
double CertainShare(const DenseMatches& dense, const Frame& second);

/// Of the depth that a pose puts in the second frame's view, the share that has been matched. A
/// thing that stands in two places matches well, but what is round it does not.
double MatchedShareOfOverlap(const DenseMatches& dense, const DepthMap& depth, const Camera& camera,
                             const Eigen::Isometry3d& second_from_first, const Frame& second);

/// How far the matches moved, in pixels.
struct ImageMotion {
  double corner_median = 0;  ///< Corners are the matches that are most certain in both directions.
  double third_quartile = 0;
};

ImageMotion MeasureMotion(std::span<const Match> matches);

/// The third quartile of the inliers' motion that the rotation does not explain.
double ParallaxPx(std::span<const Match> matches, const SolverResult& solution,
                  const Camera& camera);

}  // namespace flowslam
