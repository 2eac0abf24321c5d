#include "scores/trajectory_score.h"

#include <fmt/format.h>

#include "flowslam/error.h"
#include "flowslam/linear_algebra.h"
#include "flowslam/suggestion.h"
#include "scores/axes.h"

namespace flowslam {
namespace {

double AngleDeg(const Eigen::Isometry3d& pose) {
  return VectorFromRotation(pose.linear()).norm() * kDegreesPerRadian;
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
  const Eigen::Vector3d squared_extents = SymmetricEigenpairs(truth_spread).values;
  if (std::min(spread, truth_spread.trace()) < 1e-16 * count) {
    score.caveats.emplace_back("a trajectory is motionless, so only its position is aligned");
  } else {
    if (squared_extents[1] < 1e-6 * squared_extents[2]) {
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

void ScoreDrift(const Poses& aligned, const Poses& truth, const std::vector<int>& truth_rows,
                TrajectoryScore& score) {
  if (score.association == "frame") {
    std::vector<const Eigen::Isometry3d*> by_truth_row(truth.size(), nullptr);
    for (std::size_t i = 0; i < aligned.size(); ++i) by_truth_row[truth_rows[i]] = &aligned[i];
    ScoreSegments(truth, by_truth_row, score);
  }
  if (!score.t_rel_percent) {
    std::vector<const Eigen::Isometry3d*> matched;
    for (const Eigen::Isometry3d& pose : aligned) matched.push_back(&pose);
    ScoreSegments(score.truth, matched, score);
  }
  if (!score.t_rel_percent) {
    score.caveats.emplace_back("the path is too short for KITTI's drift, which needs over 100 m");
  }
}

void ScorePositions(const Poses& aligned, TrajectoryScore& score) {
  double sum = 0;
  for (std::size_t i = 0; i < aligned.size(); ++i) {
    score.errors_m.push_back((aligned[i].translation() - score.truth[i].translation()).norm());
    sum += score.errors_m.back() * score.errors_m.back();
  }
  score.ate_m = std::sqrt(sum / static_cast<double>(aligned.size()));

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

/// The figures that need orientations.
void ScoreMotions(const Poses& aligned, TrajectoryScore& score) {
  const Poses& truth = score.truth;
  Eigen::Array3d sums = Eigen::Array3d::Zero();
  for (std::size_t i = 1; i < aligned.size(); ++i) {
    const auto error_since = [&](std::size_t start) {
      return (truth[start].inverse() * truth[i]).inverse() * aligned[start].inverse() * aligned[i];
    };
    const Eigen::Isometry3d step = error_since(i - 1);
    sums += Eigen::Array3d(AngleDeg(error_since(0)), step.translation().norm(), AngleDeg(step))
                .square();
  }
  const auto count = static_cast<double>(aligned.size());
  score.orientation_deg = std::sqrt(sums[0] / count);
  score.rpe_m = std::sqrt(sums[1] / (count - 1));
  score.rpe_deg = std::sqrt(sums[2] / (count - 1));
}

double Coverage(const PosePairs& pairs, const Trajectory& truth) {
  const bool by_time = pairs.association == "time" || pairs.association == "interpolation";
  const double rows = by_time ? pairs.truth_rows.back() - pairs.truth_rows.front() + 1
                              : static_cast<double>(pairs.truth.size());
  return std::min(1.0, rows / static_cast<double>(truth.world_from_camera.size()));
}

/// "the estimate" or "the truth", if one of them has no orientation.
std::string WithoutOrientation(const PosePairs& pairs, const TrajectoryScore& score) {
  if (score.truth_reading.rotation == "none") return "the truth";
  if (score.estimate_reading.rotation == "none") return "the estimate";
  if (HasPlaceholderOrientation(pairs.truth, pairs.estimate)) {
    return "the truth, which never turns,";
  }
  return "";
}

Poses Turned(Poses poses, const Eigen::Matrix3d& rotation) {
  for (Eigen::Isometry3d& pose : poses) pose.rotate(rotation);
  return poses;
}

}  // namespace

TrajectoryScore ScoreTrajectory(const Trajectory& estimate, const Trajectory& truth,
                                const ScoreOptions& options) {
  TrajectoryScore score{options.alignment.empty() ? "se3" : options.alignment};
  RequireChoice("the score", score.alignment, "an alignment", kAlignments);
  const PosePairs pairs = Associate(estimate, truth, options);
  score.association = pairs.association;
  score.estimated_poses = static_cast<int>(estimate.world_from_camera.size());
  score.matched_poses = static_cast<int>(pairs.truth.size());
  score.coverage = Coverage(pairs, truth);
  score.caveats = pairs.caveats;
  score.estimate_reading = estimate.reading;
  score.truth_reading = truth.reading;
  score.rows = pairs.estimate_rows;
  score.truth = pairs.truth;

  if (score.alignment != "none") Align(pairs.estimate, score);
  Poses aligned = pairs.estimate;
  for (Eigen::Isometry3d& pose : aligned) {
    pose = score.truth_from_estimate.rigid * ScaleTranslation(pose, score.scale);
  }
  ScorePositions(aligned, score);
  if (const std::string which = WithoutOrientation(pairs, score); !which.empty()) {
    score.caveats.push_back(which + " has no orientation, so there is no drift and no RPE");
    return score;
  }

  const AxesFit axes = FitAxes(pairs);
  const double axes_deg = VectorFromRotation(axes.truth_from_estimate).norm() * kDegreesPerRadian;
  const bool fit = options.truth_frame == "fit";
  if (fit) {
    score.truth = Turned(score.truth, axes.truth_from_estimate);
    score.truth_frame = "fit";
    score.truth_frame_reason =
        fmt::format("its axes are turned by {:.1f} degrees, to fit the estimate's", axes_deg);
  }
  ScoreMotions(aligned, score);
  if (axes.axes_differ && !fit) {
    score.orientation_deg.reset();
    score.caveats.push_back(
        fmt::format("the truth's axes are turned by a constant {:.0f} degrees from the estimate's, "
                    "as an IMU's are from a camera's. So there is no drift, and RPE includes that "
                    "turn; pass --truth-frame fit to remove it",
                    axes_deg));
    return score;
  }
  ScoreDrift(
      aligned,
      fit ? Turned(truth.world_from_camera, axes.truth_from_estimate) : truth.world_from_camera,
      pairs.truth_rows, score);
  return score;
}

TrajectoryScore ScoreTrajectory(const Trajectory& estimate, const Trajectory& truth,
                                const std::string& alignment) {
  return ScoreTrajectory(estimate, truth, ScoreOptions{alignment});
}

}  // namespace flowslam
