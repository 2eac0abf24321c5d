#include "scores/axes.h"

#include <algorithm>

namespace flowslam {
namespace {

double LargestTurnRad(const Poses& poses) {
  double largest = 0;
  for (const Eigen::Isometry3d& pose : poses) {
    largest =
        std::max(largest, VectorFromRotation(poses[0].linear().transpose() * pose.linear()).norm());
  }
  return largest;
}

/// The translations and then the turns over stretches of the path, each in its first pose's axes.
/// Each kind is scaled to a length of about 1, so that the unit does not count.
Eigen::Matrix3Xd LocalMotions(const Poses& poses) {
  constexpr int kStretches = 20;          // So few that the motion in each exceeds the noise.
  constexpr double kLeastTurnRad = 0.05;  // Less is noise, and is not scaled up.
  const auto length = std::max<Eigen::Index>(1, std::ssize(poses) / kStretches);
  const Eigen::Index count = std::ssize(poses) - length;
  Eigen::Matrix3Xd motions(3, 2 * count);
  for (Eigen::Index i = 0; i < count; ++i) {
    const Eigen::Isometry3d motion = poses[i].inverse() * poses[i + length];
    motions.col(i) = motion.translation();
    motions.col(count + i) = VectorFromRotation(motion.linear());
  }
  motions.leftCols(count) /= std::max(motions.leftCols(count).norm(), 1e-12);
  motions.rightCols(count) /=
      std::max(motions.rightCols(count).norm(), kLeastTurnRad * std::sqrt(count));
  return motions;
}

}  // namespace

bool HasPlaceholderOrientation(const Poses& poses, const Poses& other) {
  constexpr double kClearTurnRad = 0.1;
  return LargestTurnRad(poses) < 1e-9 && LargestTurnRad(other) > kClearTurnRad;
}

AxesFit FitAxes(const PosePairs& pairs) {
  constexpr double kLeastDisagreement = 0.3;  // That of a turn by about 15 degrees.
  constexpr double kMostLeftOver = 0.3;
  const Eigen::Matrix3Xd estimate = LocalMotions(pairs.estimate);
  const Eigen::Matrix3Xd truth = LocalMotions(pairs.truth);
  // A straight path leaves the roll about it open, and the small term then chooses none.
  const Eigen::Matrix3d rotation =
      NearestRotation(truth.lazyProduct(estimate.transpose()) + 1e-9 * Eigen::Matrix3d::Identity());
  const double before = (truth - estimate).norm();
  const double after = (truth - rotation.lazyProduct(estimate)).norm();
  return {rotation, before > kLeastDisagreement && after < kMostLeftOver * before};
}

}  // namespace flowslam
