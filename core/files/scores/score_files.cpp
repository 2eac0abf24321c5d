// Scores two files, and settles by each what the other leaves open.
#include <fmt/format.h>

#include <fstream>
#include <nlohmann/json.hpp>

#include "config/core_options.h"
#include "flowslam/suggestion.h"
#include "scores/time_units.h"
#include "scores/trajectory_score.h"
#include "trajectories/camera_mount.h"

namespace flowslam {
namespace {

/// Fills in what the options leave to the summary of the estimate's run.
void ReadRunSummary(const std::filesystem::path& estimate, ScoreOptions& options) {
  auto summary = nlohmann::ordered_json::parse(
      std::ifstream(estimate.parent_path() / "summary.json"), nullptr, false);
  if (!summary.is_object()) return;
  if (options.alignment.empty() && summary["metric"] == false) options.alignment = "sim3";
  if (options.camera || !IsRunTrajectory(estimate) || !summary["input"].is_string()) return;
  RunCamera camera{.input = summary["input"].get<std::string>()};
  // A summary of version 1 names the camera only in its input.
  if (camera.input.filename() == "cam1") camera.index = 1;
  if (summary["camera_index"].is_number_unsigned()) camera.index = summary["camera_index"];
  if (summary["camera"].is_object() && summary["camera"]["source"].is_string()) {
    camera.calibration = summary["camera"]["source"].get<std::string>();
  }
  options.camera = camera;
}

/// As if its quaternions had been read in the other order.
Trajectory InOtherOrder(Trajectory trajectory) {
  const bool was_last = trajectory.reading.rotation == "quaternion xyzw";
  for (Eigen::Isometry3d& pose : trajectory.world_from_camera) {
    const Eigen::Quaterniond read(pose.linear());
    // Eigen's constructor takes w first.
    pose.linear() = (was_last ? Eigen::Quaterniond(read.x(), read.y(), read.z(), read.w())
                              : Eigen::Quaterniond(read.z(), read.w(), read.x(), read.y()))
                        .matrix();
  }
  trajectory.reading.rotation = was_last ? "quaternion wxyz" : "quaternion xyzw";
  return trajectory;
}

/// A wrong convention makes errors many times the right one's, so half of them is no accident.
/// The rival must halve one error, and double none.
bool FitsClearlyBetter(const TrajectoryScore& rival, const TrajectoryScore& first) {
  constexpr double kRounding = 1e-4;
  // A reading whose axes differ has no figure to beat, so its rival must be good by itself.
  constexpr double kGoodDeg = 10;
  const auto is_half_of = [](double less, double more) { return 2 * less + kRounding < more; };
  if (rival.orientation_deg.has_value() != first.orientation_deg.has_value()) {
    return rival.orientation_deg.value_or(kGoodDeg) < kGoodDeg;
  }
  bool better = false;
  for (const auto& [mine, theirs] :
       {std::pair(rival.orientation_deg.value_or(0), first.orientation_deg.value_or(0)),
        {rival.rpe_m.value_or(0), first.rpe_m.value_or(0)},
        {rival.ate_m, first.ate_m}}) {
    if (is_half_of(theirs, mine)) return false;
    better = better || is_half_of(mine, theirs);
  }
  return better;
}

/// The trajectory, and then the same with its quaternions' other order if that is open.
std::vector<Trajectory> PossibleOrders(const Trajectory& trajectory) {
  if (!trajectory.reading.quaternion_order_is_open) return {trajectory};
  return {trajectory, InOtherOrder(trajectory)};
}

struct TruthFrame {
  std::string name;
  std::string reason;
  Eigen::Isometry3d stored_from_frame = Eigen::Isometry3d::Identity();
};

/// The frames in which the estimate may be, the likeliest first.
std::vector<TruthFrame> PossibleFrames(const TrajectoryReading& truth,
                                       const ScoreOptions& options) {
  const bool named = options.truth_frame.starts_with("cam");
  if (!named && options.truth_frame != "auto") return {{"stored", "as asked"}};
  RunCamera camera = options.camera.value_or(RunCamera());
  if (named) camera.index = options.truth_frame.back() - '0';
  std::optional<CameraMount> mount;
  try {
    // With no orientation, there is no telling where the camera was.
    if (truth.rotation != "none") mount = FindCameraMount(truth, camera);
  } catch (const InputError& error) {
    if (named) throw;
    return {{"stored", fmt::format("the extrinsics cannot be read ({})", error.what())}};
  }
  if (!mount && named) {
    throw InputError(
        fmt::format("the truth cannot be moved to {}, for want of its orientation or of a "
                    "sensor.yaml or camchain.yaml beside it; pass --truth-frame stored or fit",
                    options.truth_frame));
  }
  if (!mount) return {{"stored", "taken to be the camera's own"}};

  const TruthFrame moved{fmt::format("cam{}", camera.index), "moved there by " + mount->source,
                         mount->sensor_from_camera};
  if (named || (mount->truth_is_of_sensor && options.camera)) return {moved};
  if (mount->truth_is_of_sensor) {
    return {moved, {"stored", "the estimate fits the body clearly better than " + moved.name}};
  }
  return {{"stored", fmt::format("moving it to {} fits no better", moved.name)},
          {moved.name, moved.reason + ", since that fits clearly better", moved.stored_from_frame}};
}

TrajectoryScore ScoreInFrame(const Trajectory& estimate, Trajectory truth, const TruthFrame& frame,
                             const ScoreOptions& options) {
  for (Eigen::Isometry3d& pose : truth.world_from_camera) pose = pose * frame.stored_from_frame;
  TrajectoryScore score = ScoreTrajectory(estimate, truth, options);
  if (score.truth_frame != "fit") {
    score.truth_frame = frame.name;
    score.truth_frame_reason = frame.reason;
  }
  return score;
}

/// Scores the likeliest reading of the files, unless another fits clearly better.
TrajectoryScore ScoreBestReading(const Trajectory& estimate, const Trajectory& truth,
                                 const ScoreOptions& options) {
  std::vector<TrajectoryScore> scores;
  for (const TruthFrame& frame : PossibleFrames(truth.reading, options)) {
    for (const Trajectory& one : PossibleOrders(estimate)) {
      for (const Trajectory& other : PossibleOrders(truth)) {
        scores.push_back(ScoreInFrame(one, other, frame, options));
      }
    }
  }
  TrajectoryScore best = scores.front();
  for (const TrajectoryScore& rival : scores) {
    if (FitsClearlyBetter(rival, best)) best = rival;
  }
  for (const TrajectoryReading& reading : {best.estimate_reading, best.truth_reading}) {
    if (!reading.quaternion_order_is_open) continue;
    best.caveats.push_back(
        fmt::format("{} has commas like EuRoC but not its nanoseconds, so the order of its "
                    "quaternions is open. It was read as {}, since the other fits no better; a "
                    "header, --estimate-quaternion or --truth-quaternion decides it",
                    reading.file, reading.rotation));
  }
  return best;
}

Trajectory Inverted(Trajectory trajectory) {
  for (Eigen::Isometry3d& pose : trajectory.world_from_camera) pose = pose.inverse();
  return trajectory;
}

/// Whether x and y stay within a tenth of a degree of a place on Earth, away from the origin.
bool LooksLikeDegrees(const Trajectory& trajectory) {
  Eigen::AlignedBox2d box;
  for (const Eigen::Isometry3d& pose : trajectory.world_from_camera)
    box.extend(pose.translation().head<2>());
  const Eigen::Vector2d place = box.center().cwiseAbs();
  return box.sizes().maxCoeff() < 0.1 && place.maxCoeff() > 5 && place.maxCoeff() <= 180;
}

/// A file may break its format's conventions. That is named but not corrected, as in evo's figures.
/// `rescore` scores another reading of the file.
template <typename Rescore>
void DoubtConventions(const char* role, const Trajectory& trajectory, Rescore rescore,
                      TrajectoryScore& score) {
  if (LooksLikeDegrees(trajectory)) {
    score.caveats.push_back(
        fmt::format("the {}'s positions look like degrees, but were read as metres; if they are, "
                    "name them in a header such as `time lat lon alt`",
                    role));
  }
  if (!score.rpe_m) return;
  if (trajectory.reading.rotation.starts_with("quaternion")) {
    const Trajectory other = InOtherOrder(trajectory);
    if (FitsClearlyBetter(rescore(other), score)) {
      score.caveats.push_back(
          fmt::format("the {0} fits far better as {1}; if that is its order, pass --{0}-{1}", role,
                      other.reading.rotation));
    }
  }
  if (FitsClearlyBetter(rescore(Inverted(trajectory)), score)) {
    score.caveats.push_back(fmt::format(
        "the {} fits far better as world-to-camera; if that is what its poses are, invert them",
        role));
  }
}

}  // namespace

TrajectoryScore ScoreFiles(const std::filesystem::path& estimate,
                           const std::filesystem::path& truth, ScoreOptions options) {
  RequireChoice("the score", options.truth_frame, "a frame of the truth", kTruthFrames);
  ReadRunSummary(estimate, options);
  Trajectory estimated = ReadTrajectory(estimate, options.estimate);
  const auto drop_early = [&](auto& rows) {
    rows.erase(rows.begin(), rows.begin() + std::min(options.first_row, rows.size()));
  };
  drop_early(estimated.world_from_camera);
  drop_early(estimated.times);
  drop_early(estimated.frames);
  Trajectory real = ReadTrajectory(truth, options.truth);
  SettleTimeUnits(estimated, real, options.time_offset_s);
  // KITTI's GPS is not triggered with the cameras, and evo does not read it.
  options.interpolate = options.interpolate || real.reading.format == "OXTS";
  try {
    TrajectoryScore score = ScoreBestReading(estimated, real, options);
    const auto as_estimate = [&](const Trajectory& other) {
      return ScoreBestReading(other, real, options);
    };
    const auto as_truth = [&](const Trajectory& other) {
      return ScoreBestReading(estimated, other, options);
    };
    DoubtConventions("estimate", estimated, as_estimate, score);
    DoubtConventions("truth", real, as_truth, score);
    return score;
  } catch (const InputError& error) {
    throw InputError(fmt::format("cannot score {} against {}: {}", estimate.string(),
                                 truth.string(), error.what()));
  }
}

TrajectoryScore ScoreFiles(const std::filesystem::path& estimate,
                           const std::filesystem::path& truth, const std::string& alignment) {
  return ScoreFiles(estimate, truth, ScoreOptions{alignment});
}

}  // namespace flowslam
