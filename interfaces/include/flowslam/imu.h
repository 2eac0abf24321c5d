// What is known of an IMU, and what it has measured between two cameras.
#pragma once

#include "flowslam/geometry.h"
#include "flowslam/scale_estimator.h"

namespace flowslam {

inline constexpr double kGravityMps2 = 9.81;
/// A vertical with a greater deviation than this is not given out.
inline constexpr double kSureOfUpRad = 0.07;

/// How an IMU stands to the camera. The default deviations say that nothing is known.
struct ImuCalibration {
  Eigen::Isometry3d imu_from_camera = Eigen::Isometry3d::Identity();  ///< In metres.
  double time_offset_s = 0;  ///< Added to a frame's time, it gives the IMU's.

  /// These two are about and along the IMU's axes.
  Eigen::Vector3d mounting_sigma_rad = Eigen::Vector3d::Constant(1);
  Eigen::Vector3d lever_arm_sigma_m = Eigen::Vector3d::Constant(0.5);
  double time_offset_sigma_s = 1;
};

/// All that ties an IMU to the poses of some world. The default deviations suit a cheap one.
struct ImuEstimate {
  ImuCalibration calibration;
  /// What each sensor adds to the truth, in its own unit.
  Eigen::Vector3d gyroscope_bias = Eigen::Vector3d::Zero();
  Eigen::Vector3d gyroscope_bias_sigma = Eigen::Vector3d::Constant(0.1);
  Eigen::Vector3d accelerometer_bias = Eigen::Vector3d::Zero();
  Eigen::Vector3d accelerometer_bias_sigma = Eigen::Vector3d::Constant(0.15);
  Eigen::Vector3d up = -Eigen::Vector3d::UnitY();  ///< In the world, of length 1.
  double up_sigma_rad = 1;
  ScaleCue unit_m = {1, 1e12};  ///< The length of the world's unit in metres.

  /// The same, as another world has it.
  ImuEstimate In(const Similarity& other_from_world) const {
    ImuEstimate other = *this;
    other.up = other_from_world.rigid.linear() * up;
    other.unit_m.scale /= other_from_world.scale;
    return other;
  }
};

/// The IMU as a camera took its frame.
struct InertialState {
  Eigen::Vector3d velocity = Eigen::Vector3d::Zero();  ///< In the world's axes, in m/s.
  Eigen::Vector3d gyroscope_bias = Eigen::Vector3d::Zero();
  Eigen::Vector3d accelerometer_bias = Eigen::Vector3d::Zero();
};

/// The readings between two frames, summed up after Forster et al. For the IMU's orientations B,
/// positions q and velocities v at those frames, the duration T and gravity g:
///   rotation = B1' B2
///   velocity = B1' (v2 - v1 - g T)
///   position = B1' (q2 - q1 - v1 T - g T^2 / 2)
struct Preintegration {
  using Matrix9d = Eigen::Matrix<double, 9, 9>;

  double duration_s = 0;
  Eigen::Matrix3d rotation = Eigen::Matrix3d::Identity();
  Eigen::Vector3d velocity = Eigen::Vector3d::Zero();
  Eigen::Vector3d position = Eigen::Vector3d::Zero();
  /// Of those three in that order. The rotation's error is a rotation vector on its right.
  Matrix9d covariance = Matrix9d::Zero();

  /// The gyroscope's bias, the accelerometer's bias and the time offset that it was made with.
  Eigen::Matrix<double, 7, 1> assumed = Eigen::Matrix<double, 7, 1>::Zero();
  /// How the three change with those.
  Eigen::Matrix<double, 9, 7> by_assumed = Eigen::Matrix<double, 9, 7>::Zero();
  /// How far each bias may wander meanwhile, as a variance.
  double gyroscope_drift = 0;
  double accelerometer_drift = 0;
};

/// An IMU as it has been fitted to consecutive nodes, from which an adjustment can go on.
struct InertialFit {
  ImuEstimate estimate;
  ImuEstimate prior;                  ///< What was known without these steps.
  std::vector<Preintegration> steps;  ///< From each node to the next.
  /// One for each node, or none to let the poses and the estimate give them.
  std::vector<InertialState> states = {};

  /// The same as another world has it, without the states.
  InertialFit In(const Similarity& other_from_world) const {
    return {estimate.In(other_from_world), prior.In(other_from_world), steps};
  }
};

}  // namespace flowslam
