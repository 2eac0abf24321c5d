#include "simulation/simulated_sensors.h"

#include <fmt/ranges.h>

#include <numbers>

#include "flowslam/geodesy.h"

namespace flowslam {
namespace {

/// A natural cubic spline through a scene's poses, for one that has none between its frames. The
/// rotations are interpolated as matrices, and then made rotations again.
class PoseSpline {
 public:
  explicit PoseSpline(const std::vector<Eigen::Isometry3d>& poses)
      : poses_(poses), bends_(poses.size(), Eigen::Matrix4d::Zero()) {
    // Each round halves the error of bend[i - 1] + 4 bend[i] + bend[i + 1] = 6 second difference.
    constexpr int kRounds = 30;
    for (int round = 0; round < kRounds; ++round) {
      for (std::size_t i = 1; i + 1 < poses.size(); ++i) {
        bends_[i] = (6 * (poses[i - 1].matrix() - 2 * poses[i].matrix() + poses[i + 1].matrix()) -
                     bends_[i - 1] - bends_[i + 1]) /
                    4;
      }
    }
  }

  Eigen::Isometry3d operator()(double frame) const {
    if (poses_.size() < 2) return poses_[0];
    const auto first =
        static_cast<std::size_t>(std::clamp(frame, 0.0, static_cast<double>(poses_.size() - 2)));
    const double after = frame - static_cast<double>(first);
    const double before = 1 - after;
    const Eigen::Matrix4d matrix = before * poses_[first].matrix() +
                                   after * poses_[first + 1].matrix() +
                                   (before * before - 1) * before / 6 * bends_[first] +
                                   (after * after - 1) * after / 6 * bends_[first + 1];
    return MakePose(NearestRotation(matrix.topLeftCorner<3, 3>()), matrix.topRightCorner<3, 1>());
  }

 private:
  const std::vector<Eigen::Isometry3d>& poses_;
  std::vector<Eigen::Matrix4d> bends_;
};

using PathInTime = std::function<Eigen::Isometry3d(double time_s)>;

Eigen::Vector3d Noise(cv::RNG& random, double sigma) {
  Eigen::Vector3d noise;
  for (double& value : noise) value = random.gaussian(sigma);
  return noise;
}

ImuSample ExactSample(const PathInTime& world_from_imu, double time_s) {
  constexpr double kStepS = 1e-3;
  const Eigen::Isometry3d before = world_from_imu(time_s - kStepS);
  const Eigen::Isometry3d now = world_from_imu(time_s);
  const Eigen::Isometry3d after = world_from_imu(time_s + kStepS);
  const Eigen::Vector3d acceleration =
      (before.translation() - 2 * now.translation() + after.translation()) / (kStepS * kStepS);
  return {time_s, VectorFromRotation(before.linear().transpose() * after.linear()) / (2 * kStepS),
          now.linear().transpose() * (acceleration - kGravityMps2 * Eigen::Vector3d::UnitY())};
}

void RecordImu(const PathInTime& world_from_camera, double duration_s,
               const SimulatedSensors& sensors, cv::RNG& random, SensorRecording& recording) {
  constexpr double kStepS = 0.005;
  constexpr double kMarginS = 0.05;
  ImuEstimate& truth = recording.truth;
  const auto [rx, ry, rz, x, y, z] = sensors.imu_mounting;
  truth.calibration = {
      MakePose(RotationFromVector(Eigen::Vector3d(rx, ry, rz) * std::numbers::pi / 180), {x, y, z}),
      sensors.imu_lag_s, Eigen::Vector3d::Zero(), Eigen::Vector3d::Zero(), 0};
  truth.gyroscope_bias_sigma = truth.accelerometer_bias_sigma = Eigen::Vector3d::Zero();
  Eigen::Vector3d gyroscope_bias = truth.gyroscope_bias = Noise(random, 0.005 * sensors.imu_bias);
  Eigen::Vector3d accelerometer_bias = truth.accelerometer_bias =
      Noise(random, 0.05 * sensors.imu_bias);
  const Eigen::Isometry3d camera_from_imu = truth.calibration.imu_from_camera.inverse();
  const PathInTime world_from_imu = [&](double time_s) {
    return world_from_camera(time_s) * camera_from_imu;
  };
  const double white = sensors.imu_noise / std::sqrt(kStepS);
  const double walk = sensors.imu_bias * std::sqrt(kStepS);
  for (int step = 0; step * kStepS < duration_s + 2 * kMarginS; ++step) {
    ImuSample& sample =
        recording.readings.imu.emplace_back(ExactSample(world_from_imu, step * kStepS - kMarginS));
    sample.time_s += sensors.imu_lag_s;
    sample.gyroscope += gyroscope_bias + Noise(random, 2e-4 * white);
    sample.accelerometer += accelerometer_bias + Noise(random, 3e-3 * white);
    gyroscope_bias += Noise(random, 2e-5 * walk);
    accelerometer_bias += Noise(random, 1e-3 * walk);
  }
}

/// A receiver's error wanders, and forgets itself within some seconds.
void RecordFixes(const PathInTime& world_from_camera, double duration_s,
                 const SimulatedSensors& sensors, cv::RNG& random, SensorRecording& recording) {
  constexpr double kStepS = 0.2;
  constexpr double kKeptShare = 0.9;
  const Eigen::Isometry3d earth_from_local = EarthFromLocal(kSceneOrigin);
  Eigen::Vector3d error = Noise(random, sensors.gps_noise_m);
  for (int step = 0; step * kStepS <= duration_s; ++step) {
    const Eigen::Vector3d at = world_from_camera(step * kStepS).translation();
    const Eigen::Vector3d enu(at.x() + error.x(), at.z() + error.y(), 2 * error.z() - at.y());
    recording.readings.fixes.push_back({step * kStepS + sensors.gps_lag_s,
                                        PlaceOf(earth_from_local * enu), sensors.gps_noise_m + 0.01,
                                        2 * sensors.gps_noise_m + 0.01});
    error = kKeptShare * error +
            Noise(random, sensors.gps_noise_m * std::sqrt(1 - kKeptShare * kKeptShare));
  }
}

}  // namespace

SensorRecording RecordSensors(const Scene& scene, int frames, const SimulatedSensors& sensors) {
  const std::function<Eigen::Isometry3d(double)> by_frame =
      scene.path ? scene.path : PoseSpline(scene.world_from_camera);
  const PathInTime path = [&](double time_s) { return by_frame(time_s * scene.fps); };
  const double duration_s = (frames - 1) / scene.fps;
  cv::RNG random(0x9E3779B97F4A7C15 * (sensors.seed + 1));
  SensorRecording recording;
  RecordImu(path, duration_s, sensors, random, recording);
  RecordFixes(path, duration_s, sensors, random, recording);
  recording.truth.up = -scene.world_from_camera[0].linear().row(1);
  return recording;
}

std::string FormatImuLog(const std::vector<ImuSample>& samples) {
  std::string text =
      "time [s],gyro_x [rad/s],gyro_y [rad/s],gyro_z [rad/s],acc_x [m/s^2],acc_y [m/s^2],acc_z "
      "[m/s^2]\n";
  for (const auto& [time_s, gyroscope, accelerometer] : samples) {
    text += fmt::format("{:.6f},{:.6f},{:.5f}\n", time_s,
                        fmt::join(std::span(gyroscope.data(), 3), ","),
                        fmt::join(std::span(accelerometer.data(), 3), ","));
  }
  return text;
}

std::string FormatGpsLog(const std::vector<PositionFix>& fixes) {
  std::string text = "time [s],lat,lon,alt [m],accuracy [m]\n";
  for (const PositionFix& fix : fixes) {
    text += fmt::format("{:.6f},{:.9f},{:.9f},{:.3f},{:.2f}\n", fix.time_s, fix.place.latitude_deg,
                        fix.place.longitude_deg, fix.place.altitude_m, fix.horizontal_sigma_m);
  }
  return text;
}

}  // namespace flowslam
