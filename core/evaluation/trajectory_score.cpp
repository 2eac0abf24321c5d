#include "core/evaluation/trajectory_score.h"

#include <fmt/core.h>

#include <Eigen/SVD>
#include <numbers>
#include <numeric>

#include "core/loading/suggestion.h"
#include "flowslam/error.h"

namespace flowslam {
namespace {

using Poses = std::vector<Eigen::Isometry3d>;
/// The truth's row for each of the estimate's, or -1.
using Association = std::vector<int>;

constexpr double kDegrees = 180 / std::numbers::pi;
constexpr Nanoseconds kMaxTimeGap = 20'000'000;

template <typename Key>
Association Nearest(const std::vector<Key>& keys, const std::vector<Key>& truth, Key tolerance) {
  Association rows;
  for (const Key key : keys) {
    auto nearest = std::lower_bound(truth.begin(), truth.end() - 1, key);
    if (nearest != truth.begin() && key - nearest[-1] < *nearest - key) --nearest;
    rows.push_back(std::abs(*nearest - key) <= tolerance ? static_cast<int>(nearest - truth.begin())
                                                         : -1);
  }
  return rows;
}

Association Associate(const Trajectory& estimate, const Trajectory& truth, TrajectoryScore& score) {
  if (!estimate.frames.empty() && !truth.frames.empty()) {
    score.association = "frame";
    return Nearest(estimate.frames, truth.frames, 0);
  }
  if (!estimate.times.empty() && !truth.times.empty()) {
    score.association = "time";
    return Nearest(estimate.times, truth.times, kMaxTimeGap);
  }
  if (estimate.world_from_camera.size() != truth.world_from_camera.size()) {
    throw InputError(fmt::format(
        "only one of them has times, and they have {} and {} rows; give both in the same format",
        estimate.world_from_camera.size(), truth.world_from_camera.size()));
  }
  score.association = "row";
  Association rows(truth.world_from_camera.size());
  std::iota(rows.begin(), rows.end(), 0);
  return rows;
}

double AngleDeg(const Eigen::Isometry3d& pose) {
  return VectorFromRotation(pose.linear()).norm() * kDegrees;
}

std::vector<double> Distances(const Poses& poses) {
  std::vector<double> distances{0};
  for (std::size_t i = 1; i < poses.size(); ++i) {
    distances.push_back(distances.back() +
                        (poses[i].translation() - poses[i - 1].translation()).norm());
  }
  return distances;
}

/// Umeyama's least-squares alignment of the positions.
void Align(const Poses& estimate, TrajectoryScore& score) {
  const auto count = static_cast<double>(estimate.size());
  Eigen::Vector3d from = Eigen::Vector3d::Zero();
  Eigen::Vector3d to = Eigen::Vector3d::Zero();
  for (std::size_t i = 0; i < estimate.size(); ++i) {
    from += estimate[i].translation() / count;
    to += score.truth[i].translation() / count;
  }
  Eigen::Matrix3d correlation = Eigen::Matrix3d::Zero();
  Eigen::Matrix3d truth_spread = Eigen::Matrix3d::Zero();
  double spread = 0;
  for (std::size_t i = 0; i < estimate.size(); ++i) {
    const Eigen::Vector3d truth = score.truth[i].translation() - to;
    correlation += truth * (estimate[i].translation() - from).transpose();
    truth_spread += truth * truth.transpose();
    spread += (estimate[i].translation() - from).squaredNorm();
  }
  const Eigen::Matrix3d rotation = NearestRotation(correlation);
  const Eigen::Vector3d extents = truth_spread.jacobiSvd().singularValues().cwiseSqrt();
  if (std::min(spread, truth_spread.trace()) < 1e-16 * count) {
    score.caveats.emplace_back("a trajectory is motionless, so only its position is aligned");
  } else {
    if (extents[1] < 1e-3 * extents[0]) {
      score.caveats.emplace_back(
          "the path is straight, so the alignment's roll about it is arbitrary");
    }
    if (score.alignment == "sim3") {
      score.scale = (rotation.transpose() * correlation).trace() / spread;
    }
  }
  score.truth_from_estimate = {MakePose(rotation, to - score.scale * rotation * from), score.scale};
}

/// KITTI's metric: segments of 100 to 800 m of the truth, starting every tenth row. One counts if
/// both of its ends have an estimate.
void ScoreSegments(const Poses& truth, const std::vector<const Eigen::Isometry3d*>& estimate,
                   TrajectoryScore& score) {
  const std::vector<double> distances = Distances(truth);
  double translation = 0;
  double rotation = 0;
  int segments = 0;
  for (std::size_t first = 0; first < truth.size(); first += 10) {
    for (int length = 100; length <= 800; length += 100) {
      const std::size_t last =
          std::upper_bound(distances.begin(), distances.end(), distances[first] + length) -
          distances.begin();
      if (last == truth.size() || estimate[first] == nullptr || estimate[last] == nullptr) continue;
      const Eigen::Isometry3d error = (estimate[first]->inverse() * *estimate[last]).inverse() *
                                      truth[first].inverse() * truth[last];
      translation += error.translation().norm() / length;
      rotation += AngleDeg(error) / length;
      ++segments;
    }
  }
  if (segments == 0) return;
  score.t_rel_percent = 100 * translation / segments;
  score.r_rel_deg_per_100m = 100 * rotation / segments;
}

void ScoreDrift(const Poses& aligned, const Trajectory& truth, const Association& association,
                TrajectoryScore& score) {
  if (score.association == "frame") {
    std::vector<const Eigen::Isometry3d*> by_truth_row(truth.world_from_camera.size(), nullptr);
    for (std::size_t i = 0; i < aligned.size(); ++i) {
      by_truth_row[association[score.rows[i]]] = &aligned[i];
    }
    ScoreSegments(truth.world_from_camera, by_truth_row, score);
  }
  if (!score.t_rel_percent) {
    std::vector<const Eigen::Isometry3d*> matched;
    for (const Eigen::Isometry3d& pose : aligned) matched.push_back(&pose);
    ScoreSegments(score.truth, matched, score);
  }
  if (!score.t_rel_percent) {
    score.caveats.emplace_back("the path is too short for KITTI's drift, which needs over 100 m");
  }

  const std::vector<double> distances = Distances(score.truth);
  score.path_m = distances.back();
  const auto local_scale = [&](double from, double to) {
    const auto first = std::upper_bound(distances.begin(), distances.end(), from * score.path_m) -
                       distances.begin() - 1;
    const auto last =
        std::lower_bound(distances.begin(), distances.end(), to * score.path_m) - distances.begin();
    return (aligned[last].translation() - aligned[first].translation()).norm() /
           (score.truth[last].translation() - score.truth[first].translation()).norm();
  };
  if (const double drift = 100 * (local_scale(0.9, 1) / local_scale(0, 0.1) - 1);
      std::isfinite(drift)) {
    score.scale_drift_percent = drift;
  }
}

void ScoreErrors(const Poses& aligned, TrajectoryScore& score) {
  const Poses& truth = score.truth;
  Eigen::Array4d sums = Eigen::Array4d::Zero();
  for (std::size_t i = 0; i < aligned.size(); ++i) {
    const auto error_since = [&](std::size_t start) {
      return (truth[start].inverse() * truth[i]).inverse() * aligned[start].inverse() * aligned[i];
    };
    const Eigen::Isometry3d step = error_since(i == 0 ? 0 : i - 1);
    sums += Eigen::Array4d((aligned[i].translation() - truth[i].translation()).norm(),
                           AngleDeg(error_since(0)), step.translation().norm(), AngleDeg(step))
                .square();
  }
  const auto count = static_cast<double>(aligned.size());
  score.ate_m = std::sqrt(sums[0] / count);
  score.orientation_deg = std::sqrt(sums[1] / count);
  score.rpe_m = std::sqrt(sums[2] / (count - 1));
  score.rpe_deg = std::sqrt(sums[3] / (count - 1));
}

}  // namespace

TrajectoryScore ScoreTrajectory(const Trajectory& estimate, const Trajectory& truth,
                                const std::string& alignment) {
  RequireChoice("the score", alignment, "an alignment", kAlignments);
  TrajectoryScore score{alignment};
  const Association association = Associate(estimate, truth, score);
  Poses poses;
  for (int row = 0; row < std::ssize(association); ++row) {
    if (association[row] < 0) continue;
    score.rows.push_back(row);
    score.truth.push_back(truth.world_from_camera[association[row]]);
    poses.push_back(estimate.world_from_camera[row]);
  }
  score.estimated_poses = static_cast<int>(association.size());
  score.matched_poses = static_cast<int>(poses.size());
  if (poses.size() < 2) {
    throw InputError(
        fmt::format("they overlap in {} poses by {}, but two are needed; check that they are of "
                    "the same sequence and clock",
                    poses.size(), score.association));
  }
  const int spanned = association[score.rows.back()] - association[score.rows.front()] + 1;
  score.coverage = std::min(1.0, (score.association == "time" ? spanned : score.matched_poses) /
                                     static_cast<double>(truth.world_from_camera.size()));

  if (alignment != "none") Align(poses, score);
  for (Eigen::Isometry3d& pose : poses) {
    pose = score.truth_from_estimate.rigid * ScaleTranslation(pose, score.scale);
  }
  ScoreErrors(poses, score);
  ScoreDrift(poses, truth, association, score);
  return score;
}

}  // namespace flowslam
