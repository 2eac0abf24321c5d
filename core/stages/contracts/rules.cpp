#include "contracts/rules.h"
#include <fmt/format.h>
#include <span>
#include "flowslam/linear_algebra.h"

namespace flowslam::checked {

void RequireSize(const char* what, cv::Size size, cv::Size expected) {
  if (size == expected) return;
  throw ContractViolation("size", fmt::format("{} is {}x{}, not {}x{}", what, size.width,
                                              size.height, expected.width, expected.height));
}

void RequireCount(const char* what, std::size_t count, std::size_t expected) {
  if (count != expected) {
    throw ContractViolation("size",
                            fmt::format("{} has {} entries, not {}", what, count, expected));
  }
}

void RequireFinite(const char* what, bool finite) {
  if (!finite) {
    throw ContractViolation("finite",
                            fmt::format("{} holds a NaN, an infinity or an absurd value", what));
  }
}

bool AllBelow(const cv::Mat& values, float bound) {
  int beyond = 0;
  for (int row = 0; row < values.rows; ++row) {
    for (const float value : std::span(values.ptr<float>(row),
                                       static_cast<std::size_t>(values.cols) * values.channels())) {
      beyond |= static_cast<int>(!(std::abs(value) < bound));
    }
  }
  return beyond == 0;
}

bool AllFinite(const cv::Mat& values) {
  return AllBelow(values, std::numeric_limits<float>::infinity());
}

void RequirePose(const char* what, const Eigen::Isometry3d& pose) {
  RequireFinite(what, pose.matrix().allFinite());
  if (!pose.linear().isUnitary(1e-4) || pose.linear().determinant() < 0) {
    throw ContractViolation("pose", fmt::format("the rotation of {} is not a rotation", what));
  }
}

void RequirePositive(const char* what, double value) {
  RequireFinite(what, std::isfinite(value));
  if (value <= 0) throw ContractViolation("positive", fmt::format("{} is {}", what, value));
}

void RequireSemiDefinite(const char* what, const Matrix6d& matrix) {
  RequireFinite(what, matrix.allFinite());
  if (!IsSemiDefinite(matrix)) {
    throw ContractViolation("positive-definite", fmt::format("{} has a negative eigenvalue", what));
  }
}

void RequireSimilarities(const char* what, const std::vector<Similarity>& poses) {
  for (const Similarity& pose : poses) {
    RequirePose(what, pose.rigid);
    RequirePositive(fmt::format("the scale of {}", what).c_str(), pose.scale);
  }
}

void RequireDirection(const char* what, const Eigen::Vector3d& direction) {
  RequireFinite(what, std::abs(direction.norm() - 1) < 1e-4);
}

void RequireImuEstimate(const ImuEstimate& imu) {
  const ImuCalibration& calibration = imu.calibration;
  RequirePose("the IMU's mounting", calibration.imu_from_camera);
  RequireDirection("up", imu.up);
  RequireFinite("the IMU's estimate",
                std::isfinite(calibration.time_offset_s + imu.gyroscope_bias.sum() +
                              imu.accelerometer_bias.sum() + imu.unit_m.scale));
  Eigen::VectorXd sigmas(15);
  sigmas << calibration.mounting_sigma_rad, calibration.lever_arm_sigma_m,
      calibration.time_offset_sigma_s, imu.gyroscope_bias_sigma, imu.accelerometer_bias_sigma,
      imu.up_sigma_rad, imu.unit_m.log_variance;
  for (const double sigma : sigmas) RequirePositive("a deviation of the IMU's estimate", sigma);
}

void RequireSlips(const std::vector<SlipVariances>& slips, std::size_t doubts) {
  if (!slips.empty()) RequireCount("the list of slips", slips.size(), doubts);
  for (const auto& [log_scale, turn] : slips) {
    RequireFinite("a slip's variance",
                  log_scale >= 0 && turn >= 0 && std::isfinite(log_scale + turn));
  }
}

}  // namespace flowslam::checked
