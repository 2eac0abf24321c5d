#include "epipolar_guide.h"

#include <opencv2/imgproc.hpp>
#include <opencv2/video/tracking.hpp>

#include "flowslam/toolkit/two_view/eight_point.h"

namespace flowslam::dcflow {
namespace {

constexpr int kMaxCorners = 150;
constexpr int kMinInliers = 20;
constexpr double kMinInlierShare = 0.5;
constexpr double kTrackSigmaCells = 0.2;
constexpr int kTrackWindow = 8;
constexpr int kTrackLevels = 1;

Eigen::Vector2d PixelOfCell(cv::Point2f cell, int cell_px) {
  return {cell_px * (cell.x + 0.5) - 0.5, cell_px * (cell.y + 0.5) - 0.5};
}

}  // namespace

Corners DetectCorners(const FeaturePyramid& levels) {
  // A corner need not be located exactly, so the second level is enough to find them.
  const FeatureLevel& level = levels[std::min<std::size_t>(1, levels.size() - 1)];
  const double spacing = 0.5 * std::sqrt(static_cast<double>(level.grey.total()) / kMaxCorners);
  Corners corners{levels[0].cell_px};
  cv::goodFeaturesToTrack(level.grey, corners.points, kMaxCorners, 0.005, spacing);
  for (cv::Point2f& point : corners.points) point *= level.cell_px / corners.cell_px;
  cv::buildOpticalFlowPyramid(levels[0].grey, corners.pyramid, {kTrackWindow, kTrackWindow},
                              kTrackLevels);
  return corners;
}

std::optional<Eigen::Matrix3d> EstimateGuide(const Corners& first, const Corners& second,
                                             const Grid& grid, const cv::Mat2f& rough_flow,
                                             std::uint64_t seed) {
  if (std::ssize(first.points) < kMinInliers) return {};
  const int cell_px = first.cell_px;
  std::vector<cv::Point2f> tracked;
  for (const cv::Point2f& point : first.points) {
    const Eigen::Vector2d node = grid.Node(PixelOfCell(point, cell_px));
    const cv::Point2f flow = rough_flow(std::clamp(cvRound(node.y()), 0, grid.rows - 1),
                                        std::clamp(cvRound(node.x()), 0, grid.cols - 1));
    tracked.push_back(point + flow / cell_px);
  }
  std::vector<uchar> found;
  cv::calcOpticalFlowPyrLK(first.pyramid, second.pyramid, first.points, tracked, found,
                           cv::noArray(), {kTrackWindow, kTrackWindow}, kTrackLevels,
                           {cv::TermCriteria::COUNT | cv::TermCriteria::EPS, 8, 0.03},
                           cv::OPTFLOW_USE_INITIAL_FLOW);
  std::vector<Match> matches;
  for (std::size_t i = 0; i < tracked.size(); ++i) {
    if (found[i] == 0) continue;
    matches.push_back({PixelOfCell(first.points[i], cell_px), PixelOfCell(tracked[i], cell_px),
                       Eigen::Matrix2d::Identity() / std::pow(kTrackSigmaCells * cell_px, 2)});
  }
  const two_view::FitOptions options{.max_iterations = 50};
  auto fundamental = two_view::EstimateFundamental(matches, options, seed);
  if (!fundamental) return {};
  const std::vector<bool> inliers =
      two_view::EpipolarInliers(*fundamental, matches, options.inlier_sigmas);
  const auto count = static_cast<double>(std::count(inliers.begin(), inliers.end(), true));
  if (count < kMinInliers || count < kMinInlierShare * static_cast<double>(matches.size())) {
    return {};
  }
  return fundamental;
}

}  // namespace flowslam::dcflow
