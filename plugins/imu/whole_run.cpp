#include "whole_run.h"

#include <fmt/format.h>

#include "inertial_graph.h"
#include "tolerances.h"

namespace flowslam::imu {
namespace {

/// Across a break in tracking the poses may be turned any way, which least squares would not undo.
void TurnAsGyroscopeSays(InertialPath& path) {
  constexpr double kFarOffRad = 0.2;
  std::vector<Similarity>& poses = path.graph.world_from_node;
  const Eigen::Matrix3d mounting = path.fit.estimate.calibration.imu_from_camera.linear();
  for (std::size_t node = 1; node < poses.size(); ++node) {
    const Preintegration& step = path.fit.steps[node - 1];
    const Eigen::Isometry3d& pose = poses[node].rigid;
    const Eigen::Matrix3d turn =
        poses[node - 1].rigid.linear() * mounting.transpose() * step.rotation * mounting;
    const double gap_rad = VectorFromRotation(turn.transpose() * pose.linear()).norm();
    const double sigma_rad = std::sqrt(step.covariance.diagonal().head<3>().sum());
    const double edge_weight =
        path.graph.odometry[node - 1].information.diagonal().tail<3>().mean();
    if (gap_rad < kFarOffRad + 3 * sigma_rad || edge_weight * kFarOffRad * kFarOffRad > 1) continue;
    const Similarity move{MakePose(turn, pose.translation()) * pose.inverse()};
    for (Similarity& later : std::span(poses).subspan(node)) later = move * later;
  }
}

/// The turns alone cannot check a lever arm.
std::string DoubtOfLeverArm(const ImuCalibration& given, const ImuCalibration& found) {
  constexpr double kSigmas = 3;
  const Eigen::Vector3d gap =
      found.imu_from_camera.translation() - given.imu_from_camera.translation();
  if (gap.cwiseQuotient(given.lever_arm_sigma_m).norm() < kSigmas) return "";
  return fmt::format(
      "the data pulls the IMU's lever arm {:.2f} m away from its calibration; check the file's "
      "translation and its unit, or leave the file out",
      gap.norm());
}

}  // namespace

MotionRunResult FitWholeRun(const MotionRunRequest& request, const GyroscopeFit& gyroscope,
                            const motion::ImuLog& log, const motion::ImuNoise& noise) {
  constexpr int kSteps = 10;
  constexpr double kSureSigma = 0.2;
  InertialPath path{request.graph, request.times_s, {gyroscope.start}};
  path.Integrate(log, noise);
  TurnAsGyroscopeSays(path);
  Align(gyroscope, log, noise, path);
  // Held at a weak start, the run would have to move as a whole.
  InertialGraph::Anchor anchor{static_cast<int>(path.times_s.size()) / 2};
  InertialGraph(path, anchor).Solve(kSteps, path, anchor);
  path.Integrate(log, noise);
  InertialGraph graph(path, anchor);
  graph.Solve(kSteps, path, anchor);

  const pose_graph::Posterior posterior = graph.Covariance();
  ImuEstimate& imu = path.fit.estimate;
  imu = graph.Terms().Assessed(posterior, anchor.node, posterior.GradientOfSize());
  imu.unit_m.log_variance *= std::max(1.0, graph.Misfit());
  if (graph.Misfit() > kMostMisfit) {
    return {.doubt =
                "its accelerometer contradicts the camera's path, though its gyroscope fits; check "
                "that both have the same axes and the same clock"};
  }
  if (imu.unit_m.scale < 0 && imu.unit_m.log_variance < kSureSigma * kSureSigma) {
    return {.doubt =
                "its accelerometer has the opposite sign, as on Apple's devices; negate its three "
                "columns, so that at rest it points up"};
  }
  MotionRunResult result{path.graph.world_from_node, path.fit, posterior.SlipsOf(request.doubts),
                         "", gyroscope.warnings};
  if (std::string doubt = DoubtOfLeverArm(path.fit.prior.calibration, imu.calibration);
      !doubt.empty() &&
      path.fit.prior.calibration.lever_arm_sigma_m != ImuCalibration().lever_arm_sigma_m)
    result.warnings.push_back(doubt);
  return result;
}

}  // namespace flowslam::imu
