#include "mapping/dissolve_finder.h"

#include <opencv2/imgproc.hpp>

namespace flowslam {
namespace {

cv::Mat1f OutlineOf(const cv::Mat1b& grey) {
  constexpr double kPixels = 4000;
  const double shrink = std::sqrt(kPixels / static_cast<double>(grey.total()));
  cv::Mat1b small;
  cv::resize(grey, small, {}, shrink, shrink, cv::INTER_AREA);
  cv::Mat1f fine;
  cv::Mat1f coarse;
  cv::GaussianBlur(cv::Mat1f(small), fine, {}, 0.8);
  cv::GaussianBlur(fine, coarse, {}, 2);
  return fine - coarse;
}

/// The cells of two outlines that should show the same spot.
using CellPairs = std::vector<std::pair<cv::Point, cv::Point>>;

double Correlation(const cv::Mat1f& first, const cv::Mat1f& second, const CellPairs& pairs,
                   cv::Point shift) {
  Eigen::Matrix2d products = Eigen::Matrix2d::Zero();
  for (const auto& [from, to] : pairs) {
    if (!cv::Rect({}, second.size()).contains(to + shift)) continue;
    const Eigen::Vector2d values(first(from), second(to + shift));
    products += values * values.transpose();
  }
  return products(0, 1) / std::sqrt(products(0, 0) * products(1, 1) + 1e-9);
}

/// Whether two outlines have nothing in common, even if the pose is a few degrees off.
bool AreUnlike(const cv::Mat1f& first, const cv::Mat1f& second, const CellPairs& pairs) {
  constexpr double kChance = 0.15;
  constexpr int kReachCells = 2;
  if (Correlation(first, second, pairs, {}) > kChance) return false;
  for (int row = -kReachCells; row <= kReachCells; ++row) {
    for (int col = -kReachCells; col <= kReachCells; ++col) {
      if (Correlation(first, second, pairs, {col, row}) > 2 * kChance) return false;
    }
  }
  return true;
}

/// Empty if the views overlap too little, or see the scene from too far apart, to be compared.
CellPairs Overlap(const DepthMap& depth, const Camera& camera, const Eigen::Isometry3d& motion,
                  cv::Size cells) {
  constexpr double kLeastShare = 0.1;
  // Less is a sliver at the rim of both pictures, where an error of the pose moves it furthest.
  constexpr double kLeastShareOfKnown = 0.25;
  constexpr double kMostParallaxRad = 0.2;
  constexpr double kMostSizeChange = 2;
  constexpr float kDepthSigmaShare = 0.3F;
  constexpr int kEveryNode = 3;
  const auto cell_of = [&](const Eigen::Vector2d& pixel) {
    return cv::Point(cvFloor(pixel.x() * cells.width / camera.width),
                     cvFloor(pixel.y() * cells.height / camera.height));
  };
  const Grid& grid = depth.grid;
  CellPairs pairs;
  int known = 0;
  double parallax_sum_rad = 0;
  for (int node = 0; node < grid.Count(); node += kEveryNode) {
    const int col = node % grid.cols;
    const int row = node / grid.cols;
    if (!depth.Within(col, row, kDepthSigmaShare)) continue;
    ++known;
    const Eigen::Vector3d turned = motion.linear() * camera.Ray(grid.Pixel(col, row));
    const Eigen::Vector3d point = turned + depth.inverse_depth(node) * motion.translation();
    if (point.z() < 1 / kMostSizeChange || point.z() > kMostSizeChange) continue;
    const cv::Point cell = cell_of(camera.Project(point));
    if (!cv::Rect({}, cells).contains(cell)) continue;
    pairs.emplace_back(cell_of(grid.Pixel(col, row)), cell);
    parallax_sum_rad += (point.hnormalized() - turned.hnormalized()).norm();
  }
  const auto count = static_cast<double>(pairs.size());
  const bool comparable = count * kEveryNode > kLeastShare * grid.Count() &&
                          count > kLeastShareOfKnown * known &&
                          parallax_sum_rad < kMostParallaxRad * count;
  return comparable ? pairs : CellPairs();
}

}  // namespace

std::optional<int> DissolveFinder::Add(const History& history, const NewKeyframe& keyframe) {
  constexpr std::size_t kLongestFrames = 45;
  constexpr double kAlike = 0.7;
  std::erase_if(latest_, [&](const View& view) {
    return keyframe.after_break ||
           history.Nodes()[view.node].position + kLongestFrames < keyframe.position;
  });
  const View view{static_cast<int>(history.Nodes().size()) - 1,
                  OutlineOf(keyframe.frame.frame.grey), keyframe.depth};
  const auto overlap = [&](const View& earlier) {
    const Similarity earlier_from_view =
        history.PoseOf(earlier.node).Inverse() * history.PoseOf(view.node);
    return Overlap(earlier.depth, camera_, earlier_from_view.rigid.inverse(), view.outline.size());
  };
  std::optional<int> before;
  // If even the last view is not alike, it is the poses or the depth that are wrong.
  if (!latest_.empty() &&
      Correlation(latest_.back().outline, view.outline, overlap(latest_.back()), {}) > kAlike) {
    // From the earliest on, every view that can be compared must be unlike, up to the dissolve.
    for (const View& earlier : latest_) {
      const CellPairs pairs = overlap(earlier);
      if (pairs.empty()) continue;
      if (!AreUnlike(earlier.outline, view.outline, pairs)) break;
      before = earlier.node;
    }
  }
  if (before) latest_.clear();
  latest_.push_back(view);
  return before;
}

}  // namespace flowslam
