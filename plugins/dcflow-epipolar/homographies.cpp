#include "homographies.h"

#include <opencv2/calib3d.hpp>
#include <opencv2/imgproc.hpp>
#include <opencv2/ximgproc/segmentation.hpp>
#include <optional>

namespace flowslam::dcflow {
namespace {

cv::Mat1i Segment(const cv::Mat& image, cv::Size size) {
  // Felzenszwalb's k, in grey levels times nodes. It merges a road, but not the road with a car.
  constexpr float kScale = 150;

  constexpr double kBlurNodes = 0.8;
  constexpr int kMinNodes = 50;
  cv::Mat small;
  cv::resize(image, small, size, 0, 0, cv::INTER_AREA);
  cv::Mat1i segments;
  cv::ximgproc::segmentation::createGraphSegmentation(kBlurNodes, kScale, kMinNodes)
      ->processImage(small, segments);
  return segments;
}

/// The homography of a segment that is large, well matched and flat. It gives the points in front
/// of the plane's horizon a positive third coordinate.
std::optional<cv::Matx33d> FitPlane(const cv::Mat1b& members, const FlowField& matches) {
  constexpr double kMinAreaShare = 0.02;
  constexpr double kMinMatches = 50;
  constexpr double kMinMatchedShare = 0.1;
  constexpr double kMinInlierShare = 0.6;
  constexpr double kInlierPx = 2;
  const double area = cv::countNonZero(members);
  if (area < kMinAreaShare * matches.grid.Count()) return {};
  std::vector<cv::Point> nodes;
  cv::findNonZero(members & matches.valid, nodes);
  PointPairs pairs;
  for (const cv::Point& node : nodes) pairs.Add(matches, node);
  if (pairs.Count() < std::max(kMinMatches, kMinMatchedShare * area)) return {};

  cv::Mat1b inliers;
  const cv::Mat found =
      cv::findHomography(pairs.first, pairs.second, cv::RANSAC, kInlierPx, inliers);
  if (found.empty() || cv::countNonZero(inliers) < kMinInlierShare * pairs.Count()) return {};
  const cv::Matx33d homography = found;
  const cv::Scalar middle = cv::mean(pairs.first);
  return homography * (1 / (homography * cv::Vec3d(middle[0], middle[1], 1))[2]);
}

}  // namespace

void ApplyHomographies(const cv::Mat& image, const FlowField& matches, cv::Mat2f& flow) {
  // Nearer to the horizon than this, a homography extrapolates wildly.
  constexpr double kMinThirdCoordinate = 0.2;
  const auto at_pixels = [&](const cv::Mat1b& nodes) {
    return Regrid(nodes, matches.grid, Grid::Over(flow.size(), 1), cv::INTER_NEAREST);
  };
  const cv::Mat1b unmatched = at_pixels(matches.valid) == 0;
  const cv::Mat1i segments = Segment(image, matches.grid.Size());
  const int count = *std::max_element(segments.begin(), segments.end()) + 1;
  for (int segment = 0; segment < count; ++segment) {
    const cv::Mat1b members = segments == segment;
    const auto second_from_first = FitPlane(members, matches);
    if (!second_from_first) continue;
    std::vector<cv::Point> pixels;
    cv::findNonZero(at_pixels(members) & unmatched, pixels);
    for (const cv::Point& pixel : pixels) {
      const cv::Vec3d seen = *second_from_first * cv::Vec3d(pixel.x, pixel.y, 1);
      if (seen[2] > kMinThirdCoordinate) {
        flow(pixel) = cv::Vec2d(seen[0] / seen[2] - pixel.x, seen[1] / seen[2] - pixel.y);
      }
    }
  }
}

}  // namespace flowslam::dcflow
