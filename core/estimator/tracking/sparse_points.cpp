#include "tracking/sparse_points.h"

#include "flowslam/statistics.h"

namespace flowslam {

SparsePoints::SparsePoints(const DepthMap& depth, int tiles) : depth_(depth) {
  constexpr float kMaxDepthSigma = 0.3F;
  // With fewer of the tiles, or fewer points in all, PnP would be weaker than on dense flow.
  constexpr double kMinTileShare = 0.4;
  constexpr int kMinPoints = 100;
  // On a grid with fewer nodes for each point, dense flow takes little longer.
  constexpr int kMinNodesPerTile = 10;
  if (depth.Empty() || tiles == 0 || depth.grid.Count() < kMinNodesPerTile * tiles) return;

  // A depth is certain where the texture is strong, so its certainty stands in for a match's.
  const cv::Size size = depth.grid.Size();
  DenseMatches rated{{}, depth.grid, {}, cv::Mat1b(size), cv::Mat3f(size)};
  for (int row = 0; row < size.height; ++row) {
    for (int col = 0; col < size.width; ++col) {
      rated.valid(row, col) = depth.Within(col, row, kMaxDepthSigma) ? 255 : 0;
      rated.information(row, col) = IsotropicInformation(std::sqrt(depth.variance(row, col)));
    }
  }
  nodes_ = rated.BestNodeOfEachTile(std::sqrt(static_cast<double>(size.area()) / tiles));
  if (Count() < kMinPoints || Count() < kMinTileShare * tiles) nodes_.clear();
  wanted_ = cv::Mat1b::zeros(size);
  for (const cv::Point node : nodes_) wanted_(node) = 255;
}

std::vector<Match> SparsePoints::ValidMatches(const DenseMatches& matches) const {
  std::vector<Match> valid;
  for (const cv::Point node : nodes_) {
    if (matches.valid(node) != 0) valid.push_back(matches.At(node.x, node.y));
  }
  return valid;
}

double SparsePoints::PredictParallaxPx(const Camera& camera,
                                       const Eigen::Isometry3d& second_from_first) const {
  const cv::Rect2d image(0, 0, camera.width, camera.height);
  std::vector<double> lengths;
  for (const cv::Point node : nodes_) {
    const Eigen::Vector3d rotated =
        second_from_first.linear() * camera.Ray(depth_.grid.Pixel(node.x, node.y));
    const Eigen::Vector3d point =
        rotated + depth_.inverse_depth(node) * second_from_first.translation();
    const Eigen::Vector2d pixel = camera.Project(point);
    if (point.z() > 0 && rotated.z() > 0 && image.contains({pixel.x(), pixel.y()})) {
      lengths.push_back((pixel - camera.Project(rotated)).norm());
    }
  }
  return Quantile(std::move(lengths), 0.75);
}

void RecentSteps::Add(const Eigen::Isometry3d& step, double inverse_depth) {
  constexpr double kKeptShare = 0.8;
  ++keyframes_;
  turn_rad_ = kKeptShare * turn_rad_ + VectorFromRotation(step.linear()).norm();
  parallax_rad_ = kKeptShare * parallax_rad_ + step.translation().norm() * inverse_depth;
}

bool RecentSteps::AllowSparseFrames() const {
  constexpr int kStartingKeyframes = 4;
  constexpr double kTurnsPerParallax = 2;
  return keyframes_ > kStartingKeyframes && turn_rad_ <= kTurnsPerParallax * parallax_rad_;
}

}  // namespace flowslam
