#include "flowslam/toolkit/motion/constant_velocity.h"
#include "whole_run.h"
#include "window.h"

namespace flowslam::imu {

/// An IMU that calibrates itself against the camera. The gyroscope gives the clock and the
/// mounting, and then the accelerometer gives gravity and the metre.
class Imu : public MotionPrior {
 public:
  struct Options : motion::ImuNoise {
    void Declare(ParameterList& list) {
      list.Add("gyroscope_noise", gyroscope, {1e-6, 1},
               "The density of the gyroscope's noise, in rad/s per root of a hertz. Raise it "
               "for a gyroscope that is worse than a phone's");
      list.Add("accelerometer_noise", accelerometer, {1e-5, 10},
               "The same for the accelerometer, in m/s^2. Vibration is measured, and added");
      list.Add("gyroscope_walk", gyroscope_walk, {1e-9, 1},
               "How far the gyroscope's bias wanders in a second, in rad/s");
      list.Add("accelerometer_walk", accelerometer_walk, {1e-8, 1},
               "The same for the accelerometer's, in m/s^2");
    }
  };

  explicit Imu(const Options& options) : noise_(options) {}

  bool UsesImu() const override { return true; }

  MotionResult Predict(const MotionRequest& request) override {
    log_.Add(request.readings.imu);
    given_ = request.imu_calibration;
    const MotionResult steady = motion::AtConstantVelocity(request);
    if (!IsCalibrated()) return steady;
    MotionResult measured =
        window_->Predict(last_.time_s, last_.world_from_camera.rigid, request.frame.time_s);
    const double unit = 1 / last_.world_from_camera.scale;
    measured = {ScaleTranslation(measured.frame_from_last, unit),
                ScaleCovariance(measured.covariance, unit), measured.is_measured};
    // Each half of the motion comes from whichever knows it better.
    const auto is_surer = [&](int start) {
      return measured.covariance.diagonal().segment<3>(start).sum() <
             steady.covariance.diagonal().segment<3>(start).sum();
    };
    if (!is_surer(3)) return steady;
    if (!window_->IsSettled() || !is_surer(0)) {
      measured.frame_from_last.translation() = steady.frame_from_last.translation();
      measured.covariance.topLeftCorner<3, 3>() = steady.covariance.topLeftCorner<3, 3>();
    }
    return measured;
  }

  ObserveResult Observe(const ObserveRequest& request) override {
    last_ = request;
    if (track_.Add(request)) Update();
    if (!IsCalibrated()) return {};
    const ImuEstimate imu = window_->Estimate();
    ObserveResult result;
    if (window_->IsSettled()) result.unit_m = imu.unit_m;
    if (imu.up_sigma_rad < kSureOfUpRad) result.up = imu.up;
    return result;
  }

  IntegrateResult Integrate(const IntegrateRequest& request) override {
    if (!IsCalibrated() || !window_->IsSettled()) return {};
    const ImuEstimate imu = window_->Estimate();
    InertialPath step{.times_s = {request.first_time_s, request.second_time_s}, .fit = {imu, imu}};
    step.Integrate(log_, noise_);
    return {step.fit};
  }

  MotionRunResult FitRun(const MotionRunRequest& request) override {
    const GyroscopeFit gyroscope = FitTurns();
    if (!gyroscope.doubt.empty()) return {.doubt = gyroscope.doubt};
    if (request.times_s.size() < 2)
      return {.doubt = "the run has only one keyframe; use footage in which the camera moves"};
    return FitWholeRun(request, gyroscope, log_, noise_);
  }

 private:
  bool IsCalibrated() const { return window_ && window_->Agrees(); }

  GyroscopeFit FitTurns() const {
    const double expected_s = gyroscope_ ? gyroscope_->start.calibration.time_offset_s
                              : given_   ? given_->time_offset_s
                                         : 0;
    return FitGyroscope(track_.Turns(), log_, given_, expected_s);
  }

  /// Work that grows with the run is done each time that the run has grown by a share.
  static bool IsDue(std::size_t count, double growth, std::size_t& last_count) {
    if (static_cast<double>(count) < (1 + growth) * static_cast<double>(last_count)) return false;
    last_count = count;
    return true;
  }

  void Update() {
    constexpr std::size_t kLeastKnots = 4;
    constexpr std::size_t kKnotsForEachWait = 12;
    const std::deque<Knot>& knots = track_.Knots();
    if (window_) window_->Add(knots.back());
    if (IsDue(track_.Turns().size(), window_ && window_->IsSettled() ? 0.5 : 0.1, fitted_turns_))
      CheckGyroscope();
    if (!gyroscope_ || (window_ && window_->IsSettled()) || knots.size() < kLeastKnots) return;
    if (++knots_waited_ * kKnotsForEachWait < knots.size() && window_) return;
    knots_waited_ = 0;
    window_.emplace(knots, *gyroscope_, log_, noise_);
  }

  /// A first second of footage can fit by chance, so the window must keep agreeing with the whole.
  void CheckGyroscope() {
    constexpr double kOtherMountingRad = 0.2;
    constexpr double kOtherClockS = 0.1;
    gyroscope_ = FitTurns();
    if (!gyroscope_->doubt.empty()) gyroscope_.reset();
    if (!window_) return;
    const auto differs = [&](const ImuCalibration& live, const ImuCalibration& whole) {
      const double turn_rad =
          VectorFromRotation((live.imu_from_camera.inverse() * whole.imu_from_camera).linear())
              .norm();
      return std::abs(live.time_offset_s - whole.time_offset_s) > kOtherClockS ||
             (!gyroscope_->open_axis && turn_rad > kOtherMountingRad);
    };
    if (!gyroscope_ || differs(window_->Estimate().calibration, gyroscope_->start.calibration))
      window_.reset();
  }

  const motion::ImuNoise noise_;
  motion::ImuLog log_;
  std::optional<ImuCalibration> given_;
  ObserveRequest last_;
  Track track_;
  std::size_t fitted_turns_ = 0;
  std::optional<GyroscopeFit> gyroscope_;  ///< Absent while the log does not fit.
  std::size_t knots_waited_ = 0;           ///< Since the window was last made anew.
  std::optional<Window> window_;
};

}  // namespace flowslam::imu

FLOWSLAM_PLUGIN(flowslam::imu::Imu, "imu", "1.0",
                "Motion, metres and the vertical from an IMU, which calibrates itself")
