#include "matching/warp.h"

#include <opencv2/calib3d.hpp>
#include <opencv2/imgproc.hpp>

#include "contracts/flow.h"
#include "flowslam/statistics.h"

namespace flowslam {
namespace {

/// The derivative of a homography's image by the pixel.
Eigen::Matrix2d Deformation(const Eigen::Matrix3d& homography, const Eigen::Vector2d& pixel) {
  const Eigen::Vector3d image = homography * pixel.homogeneous();
  return (homography.topLeftCorner<2, 2>() - image.hnormalized() * homography.block<1, 2>(2, 0)) /
         image.z();
}

Frame Redrawn(const Frame& frame, const Eigen::Matrix3d& frame_from_drawing, const Grid& grid) {
  const cv::Size size = frame.grey.size();
  const cv::Matx33d homography = cv::Matx33d(frame_from_drawing.data()).t();
  Frame drawing{.index = frame.index, .time_s = frame.time_s, .start_time_s = frame.start_time_s};
  cv::warpPerspective(frame.mask.empty() ? cv::Mat1b(size, 255) : frame.mask, drawing.mask,
                      homography, size, cv::INTER_NEAREST | cv::WARP_INVERSE_MAP);
  std::vector<double> areas;
  for (int node = 0; node < grid.Count(); node += 7) {
    const cv::Point pixel = grid.Point(node % grid.cols, node / grid.cols);
    if (drawing.mask(pixel) != 0)
      areas.push_back(Deformation(frame_from_drawing, {pixel.x, pixel.y}).determinant());
  }
  // A picture that is shrunk is first blurred against aliasing.
  cv::Mat1b source;
  cv::GaussianBlur(frame.grey, source, {},
                   0.5 * std::sqrt(std::clamp(Median(areas) - 1, 0.01, 16.0)));
  cv::warpPerspective(source, drawing.grey, homography, size,
                      cv::INTER_LINEAR | cv::WARP_INVERSE_MAP, cv::BORDER_CONSTANT,
                      cv::mean(source));
  // No patch may straddle the picture's rim.
  cv::erode(drawing.mask, drawing.mask, cv::Mat1b::ones(9, 9));
  return drawing;
}

}  // namespace

bool KeepsDetail(const Eigen::Matrix3d& homography, const Eigen::Vector2d& pixel) {
  constexpr double kMostStretch = 5;
  const Eigen::Matrix2d deformation = Deformation(homography, pixel);
  return homography.row(2).dot(pixel.homogeneous()) > 0 && deformation.determinant() > 0 &&
         std::max(deformation.norm(), deformation.inverse().norm()) < kMostStretch;
}

std::optional<Eigen::Matrix3d> WarpOfFlow(const cv::Mat2f& flow, const Grid& grid) {
  // As a growth by a quarter, or a roll of 14 degrees.
  constexpr double kMostDeformation = 0.35;
  constexpr std::size_t kLeastNodes = 12;
  const cv::Rect2f image({}, cv::Size2f(grid.Size() * grid.stride_px));
  const int step = std::max(1, grid.rows / 10);
  std::vector<cv::Point2f> from;
  std::vector<cv::Point2f> to;
  for (int row = step / 2; row < flow.rows; row += step) {
    for (int col = step / 2; col < flow.cols; col += step) {
      const cv::Point2f pixel = grid.Point(col, row);
      if (!image.contains(pixel + cv::Point2f(flow(row, col)))) continue;
      from.push_back(pixel);
      to.push_back(pixel + cv::Point2f(flow(row, col)));
    }
  }
  const cv::Mat1d fit = from.size() < kLeastNodes ? cv::Mat() : cv::findHomography(from, to);
  if (fit.empty()) return {};
  const cv::Scalar mean = cv::mean(from);
  const Eigen::Vector2d middle(mean[0], mean[1]);
  Eigen::Matrix3d homography = Eigen::Matrix3d(fit[0]).transpose();
  if (homography.row(2).dot(middle.homogeneous()) < 0) homography *= -1;
  const double deformation = (Deformation(homography, middle) - Eigen::Matrix2d::Identity()).norm();
  if (!KeepsDetail(homography, middle) || deformation < kMostDeformation) return {};
  return homography;
}

DenseMatches MatchThroughWarp(Stages& stages, const PreparedFrame& first, const Frame& second,
                              const Grid& grid, const Eigen::Matrix3d& second_from_first,
                              const cv::Mat2f& predicted_flow, StageTimes& milliseconds) {
  const auto each_node = [&](auto visit) {
    for (int node = 0; node < grid.Count(); ++node)
      visit(node, grid.Pixel(node % grid.cols, node / grid.cols));
  };
  const auto through = [&](const Eigen::Matrix3d& homography, const Eigen::Vector2d& pixel,
                           const cv::Vec2f& flow) {
    const Eigen::Vector2d end =
        (homography * (pixel + Eigen::Vector2d(flow[0], flow[1])).homogeneous()).hnormalized();
    const bool usable = (end - pixel).norm() < second.grey.cols + second.grey.rows;
    return usable ? cv::Vec2f(cv::Vec2d(end.x() - pixel.x(), end.y() - pixel.y())) : cv::Vec2f();
  };
  FlowHints hints{predicted_flow.clone()};
  if (const Eigen::Matrix3d inverse = second_from_first.inverse(); !predicted_flow.empty()) {
    each_node([&](int node, const Eigen::Vector2d& pixel) {
      hints.predicted_flow(node) = through(inverse, pixel, predicted_flow(node));
    });
  }
  const PreparedFrame drawing = Timed(milliseconds.prepare, [&] {
    return checked::Prepare(stages, Redrawn(second, second_from_first, grid));
  });
  // The drawing is no camera's picture.
  DenseMatches matches =
      MatchFrames(stages, first, drawing, grid, std::nullopt, hints, milliseconds);
  each_node([&](int node, const Eigen::Vector2d& pixel) {
    const Match drawn = matches.At(node % grid.cols, node / grid.cols);
    matches.flow(node) = through(second_from_first, pixel, matches.flow(node));
    if (!KeepsDetail(second_from_first, drawn.second)) matches.valid(node) = 0;
    if (matches.valid(node) == 0) return;
    const Eigen::Matrix2d undo = Deformation(second_from_first, drawn.second).inverse();
    const Eigen::Matrix2d information = undo.transpose() * drawn.information * undo;
    matches.information(node) = cv::Vec3d(information(0, 0), information(0, 1), information(1, 1));
  });
  return matches;
}

DenseMatches MatchAsPredicted(Stages& stages, const PreparedFrame& first,
                              const PreparedFrame& second, const Grid& grid, const Camera& camera,
                              const cv::Mat2f& predicted_flow, StageTimes& milliseconds) {
  if (const auto warp = WarpOfFlow(predicted_flow, grid)) {
    return MatchThroughWarp(stages, first, second.frame, grid, *warp, predicted_flow, milliseconds);
  }
  return MatchFrames(stages, first, second, grid, camera, {predicted_flow}, milliseconds);
}

}  // namespace flowslam
