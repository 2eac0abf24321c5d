#include "matching/corners.h"

#include <numeric>
#include <opencv2/calib3d.hpp>
#include <opencv2/features2d.hpp>
#include <opencv2/imgproc.hpp>

#include "matching/warp.h"

namespace flowslam {
namespace {

/// Pairs whose second corner is clearly more alike than the next best, and is in no other pair.
std::vector<cv::DMatch> DistinctPairs(const CornerSet& first, const CornerSet& second) {
  constexpr float kMaxShareOfRival = 0.85F;
  std::vector<std::vector<cv::DMatch>> nearest;
  cv::BFMatcher(cv::NORM_L2)
      .knnMatch(cv::Mat1f(first.descriptors), cv::Mat1f(second.descriptors), nearest, 2);
  std::vector<cv::DMatch> pairs;
  for (const std::vector<cv::DMatch>& two : nearest) {
    if (two[0].distance < kMaxShareOfRival * two[1].distance) pairs.push_back(two[0]);
  }
  std::stable_sort(pairs.begin(), pairs.end());
  std::vector<bool> taken(second.pixels.size());
  std::erase_if(pairs, [&](const cv::DMatch& pair) {
    const bool was_taken = taken[pair.trainIdx];
    taken[pair.trainIdx] = true;
    return was_taken;
  });
  return pairs;
}

}  // namespace

CornerSet DetectCorners(const Frame& frame) {
  // SIFT doubles the image first, so more pixels take long and add only corners that blur removes.
  constexpr double kMaxPixels = 130'000;
  constexpr int kCorners = 1000;
  constexpr double kLeastContrast = 0.015;
  const double shrink =
      std::min(1.0, std::sqrt(kMaxPixels / static_cast<double>(frame.grey.total())));
  cv::Mat1b image;
  cv::Mat1b mask;
  cv::resize(frame.grey, image, {}, shrink, shrink, cv::INTER_AREA);
  if (!frame.mask.empty()) cv::resize(frame.mask, mask, image.size(), 0, 0, cv::INTER_NEAREST);
  std::vector<cv::KeyPoint> points;
  cv::Mat1f descriptors;
  cv::SIFT::create(kCorners, 3, kLeastContrast)->detectAndCompute(image, mask, points, descriptors);

  CornerSet corners{
      {}, cv::Mat1b(descriptors.size()), std::hypot(frame.grey.cols, frame.grey.rows)};
  const cv::Point2f half(0.5, 0.5);
  std::vector<int> order(points.size());
  std::iota(order.begin(), order.end(), 0);
  std::ranges::stable_sort(order, std::greater(),
                           [&](int i) { return points[i].response * points[i].size; });
  for (const int i : order) {
    const int row = static_cast<int>(corners.pixels.size());
    corners.pixels.push_back((points[i].pt + half) / shrink - half);
    // Square roots compare better (Arandjelovic and Zisserman).
    cv::Mat1f root;
    cv::sqrt(descriptors.row(i) / (cv::sum(descriptors.row(i))[0] + 1), root);
    root.convertTo(corners.descriptors.row(row), CV_8U, 512);
  }
  return corners;
}

std::optional<ViewWarp> WarpByCorners(const CornerSet& first, const CornerSet& second) {
  // Any four pairs agree, and a few more do by chance.
  constexpr int kLeastAgreeing = 10;
  constexpr double kParallaxInDiagonals = 0.015;
  if (std::min(first.pixels.size(), second.pixels.size()) < kLeastAgreeing) return {};
  std::vector<cv::Point2f> from;
  std::vector<cv::Point2f> to;
  for (const cv::DMatch& pair : DistinctPairs(first, second)) {
    from.push_back(first.pixels[pair.queryIdx]);
    to.push_back(second.pixels[pair.trainIdx]);
  }
  if (from.size() < kLeastAgreeing) return {};
  std::vector<uchar> agree;
  const cv::Mat1d homography =
      cv::findHomography(from, to, cv::RHO, kParallaxInDiagonals * second.diagonal_px, agree, 4000);
  ViewWarp warp{.agreeing = homography.empty() ? 0 : cv::countNonZero(agree)};
  if (warp.agreeing < kLeastAgreeing) return {};
  warp.second_from_first = Eigen::Matrix3d(homography[0]).transpose();
  // Its sign is chosen so that the corners are in front.
  const auto pixel = [&](std::size_t i) { return Eigen::Vector2d(from[i].x, from[i].y); };
  const auto first_agreeing = std::ranges::find(agree, 1) - agree.begin();
  if (warp.second_from_first.row(2).dot(pixel(first_agreeing).homogeneous()) < 0)
    warp.second_from_first *= -1;
  for (std::size_t i = 0; i < from.size(); ++i) {
    if (agree[i] != 0 && !KeepsDetail(warp.second_from_first, pixel(i))) return {};
  }
  return warp;
}

}  // namespace flowslam
