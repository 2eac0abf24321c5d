#include "corners.h"

#include <bit>
#include <map>
#include <opencv2/calib3d.hpp>
#include <opencv2/features2d.hpp>
#include <opencv2/imgproc.hpp>

#include "flowslam/statistics.h"

namespace flowslam::loop_closing {
namespace {

constexpr int kCorners = 500;
// Half as many corners can agree on a pose by chance, and nearly as many on a repeated facade.
constexpr std::size_t kMinAgreeing = 25;

/// Takes the best corner of every tile, then the second best of each, and so on.
std::vector<cv::KeyPoint> SpreadOut(std::vector<cv::KeyPoint> points) {
  constexpr float kTilePx = 40;
  std::ranges::stable_sort(points, std::greater(), &cv::KeyPoint::response);
  std::map<std::pair<int, int>, int> taken;
  for (cv::KeyPoint& point : points) {
    point.class_id = taken[{cvFloor(point.pt.x / kTilePx), cvFloor(point.pt.y / kTilePx)}]++;
  }
  std::ranges::stable_sort(points, std::less(), &cv::KeyPoint::class_id);
  points.resize(std::min<std::size_t>(points.size(), kCorners));
  return points;
}

float InverseDepthAt(const DepthMap& depth, const Eigen::Vector2d& pixel) {
  constexpr float kMaxSigma = 0.3F;
  const auto node = depth.grid.NearestNode(pixel);
  return node && depth.Within(node->x, node->y, kMaxSigma) ? depth.inverse_depth(*node) : 0;
}

cv::Mat1b DescriptorRows(const Corners& corners) {
  cv::Mat1b rows(static_cast<int>(corners.size()), sizeof(Descriptor));
  for (int i = 0; i < rows.rows; ++i) {
    std::memcpy(rows[i], corners[i].descriptor.data(), sizeof(Descriptor));
  }
  return rows;
}

struct CornerPair {
  const Corner* current;
  const Corner* earlier;
};

/// The pairs that look alike, and clearly more so than the next best.
std::vector<CornerPair> PairCorners(const Corners& current, const Corners& earlier) {
  constexpr float kMaxDistanceBits = 64;
  constexpr float kMaxShareOfRival = 0.85F;
  std::vector<std::vector<cv::DMatch>> nearest;
  cv::BFMatcher(cv::NORM_HAMMING)
      .knnMatch(DescriptorRows(earlier), DescriptorRows(current), nearest, 2);
  std::vector<CornerPair> pairs;
  for (const std::vector<cv::DMatch>& two : nearest) {
    if (two[0].distance <= std::min(kMaxDistanceBits, kMaxShareOfRival * two[1].distance)) {
      pairs.push_back({&current[two[0].trainIdx], &earlier[two[0].queryIdx]});
    }
  }
  return pairs;
}

Eigen::Vector3d PointOf(const Corner& corner) {
  return Eigen::Vector3d(corner.ray.x, corner.ray.y, 1) / corner.inverse_depth;
}

std::vector<CornerPair> PairsThatAgree(std::vector<CornerPair> pairs,
                                       const Eigen::Isometry3d& current_from_earlier) {
  // This allows for rough depths, and for a lens that is a little off.
  constexpr double kToleranceRad = 0.012;
  std::erase_if(pairs, [&](const CornerPair& pair) {
    const Eigen::Vector3d point = current_from_earlier * PointOf(*pair.earlier);
    const Eigen::Vector2d seen(pair.current->ray.x, pair.current->ray.y);
    return !(point.z() > 0 && (point.hnormalized() - seen).norm() < kToleranceRad);
  });
  return pairs;
}

/// The up to four current_from_earlier that three random pairs allow.
std::vector<Eigen::Isometry3d> PosesFromThreePairs(const std::vector<CornerPair>& pairs,
                                                   cv::RNG& random) {
  std::vector<cv::Point3d> points;
  std::vector<cv::Point2d> rays;
  for (int i = 0; i < 3; ++i) {
    const CornerPair& pair = pairs[random(static_cast<unsigned>(pairs.size()))];
    const Eigen::Vector3d point = PointOf(*pair.earlier);
    points.emplace_back(point.x(), point.y(), point.z());
    rays.emplace_back(pair.current->ray);
  }
  std::vector<cv::Mat> turns;
  std::vector<cv::Mat> shifts;
  cv::solveP3P(points, rays, cv::Matx33d::eye(), {}, turns, shifts, cv::SOLVEPNP_AP3P);
  std::vector<Eigen::Isometry3d> poses;
  for (std::size_t i = 0; i < turns.size(); ++i) {
    poses.push_back(MakePose(RotationFromVector(Eigen::Vector3d(turns[i].ptr<double>())),
                             Eigen::Vector3d(shifts[i].ptr<double>())));
  }
  return poses;
}

/// The length of the earlier keyframe's unit in the current one's, or 1 if that has no depth.
double UnitRatio(const std::vector<CornerPair>& pairs,
                 const Eigen::Isometry3d& current_from_earlier) {
  std::vector<double> ratios;
  for (const CornerPair& pair : pairs) {
    if (pair.current->inverse_depth == 0) continue;
    ratios.push_back(PointOf(*pair.current).z() /
                     (current_from_earlier * PointOf(*pair.earlier)).z());
  }
  return ratios.empty() ? 1 : Median(ratios);
}

}  // namespace

int HammingDistance(const Descriptor& first, const Descriptor& second) {
  int bits = 0;
  for (std::size_t i = 0; i < first.size(); ++i) bits += std::popcount(first[i] ^ second[i]);
  return bits;
}

Corners FindCorners(const Keyframe& keyframe) {
  // A larger image takes longer, and its finer corners are the first to go in a blur.
  constexpr double kMaxPixels = 160'000;
  const Frame& frame = keyframe.frame;
  const double shrink =
      std::min(1.0, std::sqrt(kMaxPixels / static_cast<double>(frame.grey.total())));
  cv::Mat1b image;
  cv::Mat1b mask;
  cv::resize(frame.grey, image, {}, shrink, shrink,
             shrink < 0.5 ? cv::INTER_AREA : cv::INTER_LINEAR);
  if (!frame.mask.empty()) cv::resize(frame.mask != 0, mask, image.size(), 0, 0, cv::INTER_NEAREST);
  // A dark frame then has the same corners as a bright one.
  cv::equalizeHist(image, image);

  const cv::Ptr<cv::ORB> orb = cv::ORB::create(4 * kCorners, /*scaleFactor=*/1.25F, /*nlevels=*/5,
                                               /*edgeThreshold=*/16);
  std::vector<cv::KeyPoint> points;
  orb->detect(image, points, mask);
  points = SpreadOut(std::move(points));
  cv::Mat descriptors;
  orb->compute(image, points, descriptors);

  Corners corners(points.size());
  for (int i = 0; i < std::ssize(points); ++i) {
    const Eigen::Vector2d pixel =
        (Eigen::Array2d(points[i].pt.x, points[i].pt.y) + 0.5) / shrink - 0.5;
    const Eigen::Vector3f ray = keyframe.camera.Ray(pixel).cast<float>();
    corners[i] = {{}, {ray.x(), ray.y()}, InverseDepthAt(keyframe.depth, pixel)};
    std::memcpy(corners[i].descriptor.data(), descriptors.ptr(i), sizeof(Descriptor));
  }
  return corners;
}

std::optional<MotionGuess> GuessMotion(const Corners& current, const Corners& earlier,
                                       std::uint64_t seed) {
  constexpr int kMaxSamples = 300;
  // With this many samples of three right pairs, one is likely to give a good pose.
  constexpr double kRightSamples = 10;
  if (std::min(current.size(), earlier.size()) < kMinAgreeing) return {};
  const std::vector<CornerPair> pairs = PairCorners(current, earlier);
  if (pairs.size() < kMinAgreeing) return {};

  cv::RNG random(seed + 1);
  Eigen::Isometry3d current_from_earlier = Eigen::Isometry3d::Identity();
  std::vector<CornerPair> most;
  for (int sample = 0; sample < kMaxSamples; ++sample) {
    const double right_share = static_cast<double>(most.size()) / static_cast<double>(pairs.size());
    if (sample * std::pow(right_share, 3) > kRightSamples) break;
    for (const Eigen::Isometry3d& pose : PosesFromThreePairs(pairs, random)) {
      std::vector<CornerPair> agreeing = PairsThatAgree(pairs, pose);
      if (agreeing.size() <= most.size()) continue;
      most = std::move(agreeing);
      current_from_earlier = pose;
    }
  }
  if (most.size() < kMinAgreeing) return {};
  return MotionGuess{
      ScaleTranslation(current_from_earlier.inverse(), UnitRatio(most, current_from_earlier)),
      most.size()};
}

}  // namespace flowslam::loop_closing
