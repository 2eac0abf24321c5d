// Flow between views that differ too much in roll, size or slant for any patch to match as it is.
#pragma once

#include "matching/matching.h"

namespace flowslam {

/// Whether a homography leaves the patch round a pixel in front, unmirrored, and of a size that can
/// still be matched.
bool KeepsDetail(const Eigen::Matrix3d& homography, const Eigen::Vector2d& pixel);

/// The homography nearest to a predicted flow, if that deforms the view enough to need one.
std::optional<Eigen::Matrix3d> WarpOfFlow(const cv::Mat2f& flow, const Grid& grid);

/// Redraws the second frame as the first one sees it, matches the two, and gives the matches in the
/// second frame as it was. `predicted_flow` may be empty.
DenseMatches MatchThroughWarp(Stages& stages, const PreparedFrame& first, const Frame& second,
                              const Grid& grid, const Eigen::Matrix3d& second_from_first,
                              const cv::Mat2f& predicted_flow, StageTimes& milliseconds);

/// Dense flow, through a warp if the prediction says that the views need one.
DenseMatches MatchAsPredicted(Stages& stages, const PreparedFrame& first,
                              const PreparedFrame& second, const Grid& grid, const Camera& camera,
                              const cv::Mat2f& predicted_flow, StageTimes& milliseconds);

}  // namespace flowslam
