#pragma once

#include <span>

#include "flowslam/imu.h"
#include "flowslam/readings.h"

namespace flowslam::motion {

/// Densities of white noise, and of the biases' random walks, each per root of a hertz.
struct ImuNoise {
  double gyroscope = 2e-4;           ///< rad/s
  double accelerometer = 0.01;       ///< m/s^2
  double gyroscope_walk = 5e-5;      ///< rad/s^2
  double accelerometer_walk = 2e-3;  ///< m/s^3
};

/// An IMU's samples so far. Between two of them the readings change linearly, and beyond the ends
/// they stay as they were.
class ImuLog {
 public:
  /// Leaves out a sample that is not later than the one before.
  void Add(std::span<const ImuSample> samples);

  const std::vector<ImuSample>& Samples() const { return samples_; }

  /// The gyroscope's mean reading between two of the IMU's times, unless the log has a hole there.
  std::optional<Eigen::Vector3d> MeanTurnRate(double from_s, double to_s) const;

  /// Between two frames' times. Where samples are missing, clipped or shaken, the covariance says
  /// so. The log must not be empty.
  Preintegration Integrate(double from_s, double to_s, double time_offset_s,
                           const InertialState& biases, const ImuNoise& noise = {}) const;

 private:
  /// How the stretch that ends with a sample may be wrong, beyond its noise.
  struct Flaws {
    double gap_s = 0;  ///< The length of the gap that it lies in.
    bool gyroscope_clipped = false;
    bool accelerometer_clipped = false;
    double vibration = 0;  ///< The square of the density that it adds to the accelerometer's noise.
  };
  /// From the first sample up to a sample.
  struct Totals {
    Eigen::Vector3d turn = Eigen::Vector3d::Zero();
    int flaws = 0;
  };

  void MarkFilledGap();
  double Vibration() const;
  std::size_t FirstAfter(double time_s) const;
  ImuSample At(double time_s, std::size_t first_after) const;
  ImuSample MeanAround(double time_s) const;

  std::vector<ImuSample> samples_;
  std::vector<Flaws> flaws_;
  std::vector<Totals> totals_;
  double usual_step_s_ = 0;
  ImuSample largest_;  ///< The greatest size that each axis has read.
};

}  // namespace flowslam::motion
