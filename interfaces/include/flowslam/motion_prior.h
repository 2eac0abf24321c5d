#pragma once

#include "flowslam/imu.h"
#include "flowslam/readings.h"
#include "flowslam/refiner.h"

namespace flowslam {

/// "Last" is the latest frame that the images have posed. Lengths are in the unit of the latest
/// ObserveRequest's camera.
struct MotionRequest {
  const Frame& frame;  ///< Has no image if it is to be skipped.
  const Readings& readings;
  double last_time_s = 0;
  /// The motion into the last frame, from the one that was posed before it. Absent at the start,
  /// and after a break in tracking.
  std::optional<Eigen::Isometry3d> last_step = {};
  /// The time since the last frame, as a multiple of the time that this step took. It is 1 unless
  /// frames were dropped or lost, and holds even for frames that have no times.
  double intervals = 1;
  double inverse_depth = 1;                            ///< Typical of the scene.
  std::optional<ImuCalibration> imu_calibration = {};  ///< If the user has given one.
};

struct MotionResult {
  Eigen::Isometry3d frame_from_last = Eigen::Isometry3d::Identity();
  /// The fit takes it as a prior, so a wide one does less harm than a narrow one.
  Matrix6d covariance = Matrix6d::Identity();
  /// Whether a sensor has measured the motion. It then stands in for a frame that matches nothing,
  /// for as long as its covariance is small.
  bool is_measured = false;
};

/// A frame as the images have posed it, in a world whose unit drifts slowly.
struct ObserveRequest {
  double time_s = 0;
  Similarity world_from_camera;
  /// Of the motion from the latest keyframe before it, in the world's unit.
  Matrix6d covariance = Matrix6d::Zero();
  bool is_keyframe = false;
  double log_scale_variance = 0;  ///< Of the drift of the world's unit over a keyframe's step.
};

/// What is known of that world, here and now.
struct ObserveResult {
  std::optional<ScaleCue> unit_m = {};     ///< The length of its unit in metres.
  std::optional<Eigen::Vector3d> up = {};  ///< Of length 1.
};

/// The latest keyframe that was observed, and a new one.
struct IntegrateRequest {
  double first_time_s = 0;
  double second_time_s = 0;
};

struct IntegrateResult {
  std::optional<InertialFit> fit = {};  ///< With one step, in the observed world.
};

struct MotionRunRequest {
  const PoseGraph& graph;              ///< The steps, the loops that were kept, and the best poses.
  std::vector<double> times_s;         ///< One for each node.
  std::vector<SlipQuery> doubts = {};  ///< As in RefineRunRequest.
};

struct MotionRunResult {
  std::vector<Similarity> world_from_node = {};  ///< One for each node, or empty to change nothing.
  std::optional<InertialFit> fit = {};           ///< To those poses. Absent if no IMU is used.
  std::vector<SlipVariances> slips = {};         ///< As in RefineRunResult.
  std::string doubt = {};                        ///< Why the readings are not used, and what to do.
  std::vector<std::string> warnings = {};
};

/// Predicts where the camera is before its frame is matched. With a sensor it can also find the
/// metre and the vertical.
class MotionPrior : public Plugin {
 public:
  static constexpr const char* kKind = "motion";

  /// Called once for every frame, in order, and for the first one too.
  virtual MotionResult Predict(const MotionRequest& request) = 0;

  /// Called for each frame that the images have posed, after the Refiner. An earlier frame comes
  /// again if it becomes a keyframe later.
  virtual ObserveResult Observe(const ObserveRequest& /*request*/) { return {}; }

  /// Called for every keyframe but the first, if the Refiner uses an IMU.
  virtual IntegrateResult Integrate(const IntegrateRequest& /*request*/) { return {}; }

  /// Called for the final trajectory. More frames may follow, as if this call had not been made.
  virtual MotionRunResult FitRun(const MotionRunRequest& /*request*/) { return {}; }

  /// A run that has an IMU's readings warns unless this is true.
  virtual bool UsesImu() const { return false; }
};

}  // namespace flowslam
