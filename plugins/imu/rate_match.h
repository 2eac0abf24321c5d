// The camera and the gyroscope turn alike: gyroscope = gain * axes * camera + bias, if their clocks
// are lined up. For a sound log the gain is 1 and the axes are the mounting's rotation.
#pragma once

#include "flowslam/toolkit/motion/imu_log.h"
#include "track.h"

namespace flowslam::imu {

/// The two sensors' rates at one offset of their clocks, as means and covariances.
class RateMatch {
 public:
  /// Turns that the log does not cover are left out, and with `robust` those that fit badly.
  RateMatch(std::span<const Turn> turns, const motion::ImuLog& log, double time_offset_s,
            bool robust);

  double TimeOffsetS() const { return time_offset_s_; }
  double Count() const { return count_; }
  /// The share of the gyroscope's variance that is left with any gain and any axes, even mirrored.
  double Unexplained() const;
  double Gain() const { return std::sqrt(gyroscope_variance_ / camera_variance_); }
  bool IsMirrored() const;

  /// The best rotation, and the bias that goes with a rotation.
  Eigen::Matrix3d ImuFromCamera() const { return NearestRotation(cross_); }
  Eigen::Vector3d Bias(const Eigen::Matrix3d& imu_from_camera) const {
    return gyroscope_mean_ - imu_from_camera * camera_mean_;
  }
  /// In radians a second: the camera's deviation from its mean rate, and the two sensors' from
  /// each other.
  double CameraSpread() const { return std::sqrt(camera_variance_); }
  double Disagreement(const Eigen::Matrix3d& imu_from_camera) const;

  /// The axis of the camera about which it turns most. The rotation is least sure about that one.
  Eigen::Vector3d MainAxis() const;
  double SigmaAboutMainAxisRad() const;

 private:
  void Sum(std::span<const std::array<Eigen::Vector3d, 2>> rates, std::span<const double> weights);
  /// Of `cross_`, in rising order.
  Eigen::Vector3d SingularValues() const;

  double time_offset_s_;
  double count_ = 0;
  Eigen::Vector3d camera_mean_;
  Eigen::Vector3d gyroscope_mean_;
  double camera_variance_ = 0;
  double gyroscope_variance_ = 0;
  Eigen::Matrix3d cross_;  ///< The mean of gyroscope * camera'.
};

struct ClockSearch {
  RateMatch best;
  double sigma_s = 0;
  bool is_alone = false;  ///< Whether no other offset fits nearly as well.
};

/// The offset in a range at which the two sensors turn most alike. Nothing if the log never covers
/// enough of the turns.
std::optional<ClockSearch> SearchClock(std::span<const Turn> turns, const motion::ImuLog& log,
                                       double least_s, double most_s);

}  // namespace flowslam::imu
