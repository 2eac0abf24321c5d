#include "tests/support/sensor_runs.h"

#include <numbers>

#include "disk/output_file.h"
#include "flowslam/files.h"
#include "flowslam/geodesy.h"
#include "images/image_writing.h"
#include "scores/trajectory_score.h"
#include "sensor_logs/gps_formats.h"
#include "sensor_logs/imu_calibration_file.h"
#include "tests/support/hard_runs.h"

namespace flowslam::testing {
namespace {

Eigen::Matrix3Xd PlacesOf(const Poses& poses) {
  Eigen::Matrix3Xd places(3, poses.size());
  for (Eigen::Index i = 0; i < places.cols(); ++i) places.col(i) = poses[i].translation();
  return places;
}

}  // namespace

SensedFootage::SensedFootage(Scene scene, int count, const PathInFrames& pose_at,
                             const SimulatedSensors& sensors)
    : Footage(scene, count, pose_at) {
  scene.fps = 10;
  scene.path = pose_at;
  scene.world_from_camera = truth;
  recording = RecordSensors(scene, count, sensors);
}

std::string SensedFootage::WithImu(const TemporaryFolder& folder) const {
  WriteFile(folder / "imu.csv", FormatImuLog(recording.readings.imu));
  return "input.imu=" + (folder / "imu.csv").string();
}

std::string SensedFootage::WithGps(const TemporaryFolder& folder) const {
  WriteFile(folder / "gps.csv", FormatGpsLog(recording.readings.fixes));
  return "input.gps=" + (folder / "gps.csv").string();
}

double SensedFootage::LengthRatio(const RunLog& log, int from, int to) const {
  const auto length = [&](const Poses& poses) {
    return (poses.at(to).translation() - poses.at(from).translation()).norm();
  };
  return length(log.result.world_from_camera) / length(truth);
}

double SensedFootage::MetricErrorM(const RunLog& log) const {
  return ScoreTrajectory({log.result.world_from_camera}, {truth}, "se3").ate_m;
}

Eigen::Isometry3d SwayingWalk(double frame) {
  const double angle = 0.035 * frame + 0.08 * std::sin(0.27 * frame);
  const double radius = 1.8 + 0.12 * std::sin(0.41 * frame);
  Eigen::Isometry3d pose = Heading(
      {-radius * std::sin(angle), -1.5 + 0.1 * std::sin(0.33 * frame), -radius * std::cos(angle)},
      angle + 0.1 * std::sin(0.23 * frame), -0.25 + 0.1 * std::sin(0.37 * frame));
  return pose.rotate(RotationFromVector({0, 0, 0.1 * std::sin(0.29 * frame)}));
}

SensedFootage PanBetweenWalks() {
  const auto eased = [](double frame, double first, double last) {
    const double share = std::clamp((frame - first) / (last - first), 0.0, 1.0);
    return share - std::sin(2 * std::numbers::pi * share) / (2 * std::numbers::pi);
  };
  return {SmallRoom(), 110, [=](double frame) {
            const double walked = eased(frame, -2, 40) + eased(frame, 70, 112);
            const double sway = std::sin(3 * std::numbers::pi * walked);
            return Heading({-1.4 + 1.4 * walked, -1.5 + 0.06 * sway, -1.5},
                           3 * eased(frame, 40, 70) + 0.1 * sway,
                           -0.2 + 0.08 * std::sin(0.3 * frame));
          }};
}

SensedScore ScoreSensedRun(const MeasuredRun& run, const Eigen::Vector3d& up) {
  SensedScore score;
  const Eigen::Matrix3d truth_from_run =
      Eigen::umeyama(PlacesOf(run.trajectory.world_from_camera), PlacesOf(TruthOf(run).positions))
          .topLeftCorner<3, 3>();
  score.scale_percent = 100 * (1 / truth_from_run.col(0).norm() - 1);
  if (const nlohmann::json& found = run.summary.at("up"); !found.is_null()) {
    const Eigen::Vector3d in_run(found.at(0), found.at(1), found.at(2));
    score.up_deg = std::acos((truth_from_run * in_run).normalized().dot(up)) * kDegreesPerRadian;
  }
  const auto columns = run.FrameColumns();
  const Words& metric = columns.at("metric");
  if (const auto first = std::ranges::find(metric, "1"); first != metric.end()) {
    const Words& times = columns.at("time");
    score.first_metres_s = std::stod(times[first - metric.begin()]) - std::stod(times[0]);
  }
  return score;
}

double MountingErrorDeg(const MeasuredRun& run, const std::filesystem::path& calibration) {
  const auto mounting = [](const std::filesystem::path& file) -> Eigen::Matrix3d {
    const std::optional<ImuCalibration> read = ReadImuCalibration(file, 0);
    if (!read) throw std::runtime_error(file.string() + " has no mounting");
    return read->imu_from_camera.linear();
  };
  return VectorFromRotation(mounting(run.folder / "run/imu.yaml").transpose() *
                            mounting(calibration))
             .norm() *
         kDegreesPerRadian;
}

double DistanceFromFixesM(const MeasuredRun& run, const std::filesystem::path& photos) {
  const nlohmann::json& origin = run.summary.at("origin");
  const Eigen::Isometry3d earth_from_run = EarthFromLocal(
      {origin.at("latitude_deg"), origin.at("longitude_deg"), origin.at("altitude_m")});
  const std::vector<std::filesystem::path> files = ListFiles(photos, {".jpg"});
  double sum = 0;
  for (std::size_t i = 0; i < files.size(); ++i) {
    const std::optional<PositionFix> fix = FixOfPhoto(files[i], 0);
    if (!fix) throw std::runtime_error(files[i].string() + " has no fix");
    sum += (earth_from_run * run.trajectory.world_from_camera.at(i).translation() -
            EarthFromLocal(fix->place).translation())
               .squaredNorm();
  }
  return std::sqrt(sum / static_cast<double>(files.size()));
}

std::filesystem::path WithBlackSecond(const std::filesystem::path& flight,
                                      const std::filesystem::path& folder) {
  namespace fs = std::filesystem;
  constexpr std::size_t kFirst = 300;
  constexpr std::size_t kFrames = 20;
  fs::create_directories(folder / "images");
  for (const fs::path& file : ListFiles(flight, {".txt"})) fs::copy(file, folder);
  const std::vector<fs::path> images = ListFiles(flight / "images", {".png"});
  for (std::size_t i = 0; i < images.size(); ++i) {
    const fs::path copy = folder / "images" / images[i].filename();
    if (i >= kFirst && i < kFirst + kFrames) {
      WriteImage(copy, cv::Mat1b::zeros(480, 752));
    } else {
      fs::create_symlink(fs::absolute(images[i]), copy);
    }
  }
  return folder;
}

}  // namespace flowslam::testing
