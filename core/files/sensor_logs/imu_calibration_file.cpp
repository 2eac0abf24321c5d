#include "sensor_logs/imu_calibration_file.h"

#include <fmt/ranges.h>

#include "calibrations/lens_keys.h"
#include "flowslam/files.h"
#include "trajectories/pose_fields.h"

namespace flowslam {
namespace {

Eigen::Isometry3d MountingOf(const std::vector<double>& values, const std::string& where) {
  constexpr double kLongestLeverM = 100;
  if (values.size() != 12 && values.size() != 16) {
    throw InputError(fmt::format("{}: {} values are no mounting; give a 4x4 matrix, row by row",
                                 where, values.size()));
  }
  Eigen::Isometry3d pose = PoseFromMatrix(values, where);
  if (pose.translation().norm() < kLongestLeverM) return pose;
  throw InputError(where + ": the IMU is too far from the camera; give the translation in metres");
}

std::optional<Eigen::Isometry3d> FindMounting(const YamlNode& map, int camera_index) {
  for (const auto& [key, is_inverse] : {std::pair<std::string, bool>("imu_from_camera", false),
                                        {"T_cam_imu", true},
                                        {"T_imu_cam", false},
                                        {"T_BS", false},
                                        {"IMU.T_b_c1", false},
                                        {"Tbc", false},
                                        {fmt::format("body_T_cam{}", camera_index), false}}) {
    if (const YamlNode* matrix = map.Find(key)) {
      const Eigen::Isometry3d pose = MountingOf(NumbersOf(*matrix), matrix->where);
      return is_inverse ? pose.inverse() : pose;
    }
  }
  return {};
}

/// EuRoC gives each sensor a file with its place on the body.
std::optional<ImuCalibration> ReadEurocPair(const std::filesystem::path& rig, int camera_index) {
  const std::filesystem::path camera = rig / fmt::format("cam{}/sensor.yaml", camera_index);
  const std::filesystem::path imu = rig / "imu0/sensor.yaml";
  if (!std::filesystem::is_regular_file(camera) || !std::filesystem::is_regular_file(imu))
    return {};
  const auto body_from_camera = FindMounting(ReadYaml(camera), 0);
  const auto body_from_imu = FindMounting(ReadYaml(imu), 0);
  if (!body_from_camera || !body_from_imu) return {};
  return MeasuredMounting(body_from_imu->inverse() * *body_from_camera);
}

/// A file's own deviations, but none under those of a rig that has been handled since.
void ReadDeviations(const YamlNode& map, ImuCalibration& calibration) {
  const auto widen = [&](const char* key, double unit, Eigen::Vector3d& sigmas) {
    if (const YamlNode* given = map.Find(key))
      sigmas = (Eigen::Vector3d(NumbersOf(*given, 3).data()) * unit).cwiseMax(sigmas).cwiseMin(1);
  };
  widen("mounting_sigma_deg", 1 / kDegreesPerRadian, calibration.mounting_sigma_rad);
  widen("lever_arm_sigma_m", 1, calibration.lever_arm_sigma_m);
  if (const YamlNode* given = map.Find("time_offset_sigma_s"))
    calibration.time_offset_sigma_s =
        std::clamp(given->Number(), calibration.time_offset_sigma_s, 1.0);
}

std::string ListOf(const Eigen::VectorXd& values) {
  return fmt::format("[{:.9g}]", fmt::join(std::span(values.data(), values.size()), ", "));
}

}  // namespace

ImuCalibration MeasuredMounting(const Eigen::Isometry3d& imu_from_camera) {
  constexpr double kSigmaRad = 0.01;
  constexpr double kSigmaM = 0.02;
  return {imu_from_camera, 0, Eigen::Vector3d::Constant(kSigmaRad),
          Eigen::Vector3d::Constant(kSigmaM)};
}

std::optional<ImuCalibration> ReadImuCalibration(const std::filesystem::path& file,
                                                 int camera_index) {
  constexpr double kTimeSigmaS = 0.003;
  constexpr double kLargestOffsetS = 1e10;
  const std::string text = ReadText(file, kMaxYamlBytes);
  if (Extension(file) != ".yaml" && Extension(file) != ".yml" && Extension(file) != ".json") {
    std::vector<double> values;
    for (const TextRow& row : SplitTable(text, file))
      std::ranges::copy(row.Numbers(), std::back_inserter(values));
    return MeasuredMounting(MountingOf(values, file));
  }
  const YamlNode document = ParseYaml(text, file);
  if (file.filename() == "sensor.yaml") {
    if (auto pair = ReadEurocPair(std::filesystem::absolute(file).parent_path().parent_path(),
                                  camera_index))
      return pair;
  }
  if (const YamlNode* type = document.Find("sensor_type"); type != nullptr && type->Text() == "imu")
    return {};
  const YamlNode* section = document.Find(fmt::format("cam{}", camera_index));
  const YamlNode& map = section != nullptr ? *section : document;
  const std::optional<Eigen::Isometry3d> mounting = FindMounting(map, camera_index);
  if (!mounting) return {};
  ImuCalibration calibration = MeasuredMounting(*mounting);
  for (const char* key : {"time_offset_s", "timeshift_cam_imu", "td"}) {
    if (const YamlNode* offset = map.Find(key)) {
      calibration.time_offset_s = std::clamp(offset->Number(), -kLargestOffsetS, kLargestOffsetS);
      calibration.time_offset_sigma_s = kTimeSigmaS;
    }
  }
  ReadDeviations(map, calibration);
  return calibration;
}

std::string FormatImuEstimate(const ImuEstimate& imu) {
  const ImuCalibration& calibration = imu.calibration;
  std::string text =
      "# Takes a point from the camera's frame to the IMU's, in metres.\nimu_from_camera:\n";
  for (int row = 0; row < 4; ++row)
    text += fmt::format("  - {}\n", ListOf(calibration.imu_from_camera.matrix().row(row)));
  return text + fmt::format(
                    "mounting_sigma_deg: {}\nlever_arm_sigma_m: {}\n"
                    "# Added to a frame's time, it gives the IMU's.\ntime_offset_s: "
                    "{:.6f}\ntime_offset_sigma_s: {:.6f}\n"
                    "# The biases change from one recording to the next, and are not read back.\n"
                    "gyroscope_bias_rad_s: {}\ngyroscope_bias_sigma_rad_s: {}\n"
                    "accelerometer_bias_m_s2: {}\naccelerometer_bias_sigma_m_s2: {}\n",
                    ListOf(kDegreesPerRadian * calibration.mounting_sigma_rad),
                    ListOf(calibration.lever_arm_sigma_m), calibration.time_offset_s,
                    calibration.time_offset_sigma_s, ListOf(imu.gyroscope_bias),
                    ListOf(imu.gyroscope_bias_sigma), ListOf(imu.accelerometer_bias),
                    ListOf(imu.accelerometer_bias_sigma));
}

}  // namespace flowslam
