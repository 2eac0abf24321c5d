#include "window.h"

#include "tolerances.h"

namespace flowslam::imu {
namespace {

/// The state after a step, for an IMU with this orientation before it.
InertialState After(const Preintegration& step, InertialState state,
                    const Eigen::Matrix3d& world_from_imu, const Eigen::Vector3d& up) {
  state.velocity += world_from_imu * step.velocity - kGravityMps2 * step.duration_s * up;
  return state;
}

}  // namespace

Window::Window(const std::deque<Knot>& knots, const GyroscopeFit& gyroscope,
               const motion::ImuLog& log, const motion::ImuNoise& noise)
    : log_(log), noise_(noise), latest_(knots.front()) {
  constexpr double kSettledSigma = 0.1;
  constexpr int kSteps = 8;
  path_.graph.world_from_node = {{latest_.world_from_camera}};
  path_.times_s = {latest_.time_s};
  std::for_each(knots.begin() + 1, knots.end(), [&](const Knot& knot) { Append(knot); });
  Align(gyroscope, log, noise, path_);
  Solve(kSteps);
  const ScaleCue& unit_m = path_.fit.estimate.unit_m;
  is_settled_ = Agrees() && unit_m.scale > 0 && unit_m.log_variance < kSettledSigma * kSettledSigma;
}

bool Window::Agrees() const { return misfit_ < kMostMisfit; }

void Window::Append(const Knot& knot) {
  std::vector<Similarity>& poses = path_.graph.world_from_node;
  const PoseEdge& edge = path_.graph.odometry.emplace_back(
      EdgeBetween(latest_, knot, static_cast<int>(poses.size()) - 1));
  poses.push_back(poses.back() * edge.first_from_second);
  poses.back().rigid.linear() = NearestRotation(poses.back().rigid.linear());
  path_.times_s.push_back(knot.time_s);
  latest_ = knot;
}

Preintegration Window::Integrate(double from_s, double to_s) const {
  return log_.Integrate(from_s, to_s, path_.fit.estimate.calibration.time_offset_s,
                        path_.fit.states.back(), noise_);
}

void Window::Add(const Knot& knot) {
  constexpr std::size_t kKnots = 15;
  constexpr int kSteps = 3;
  InertialFit& fit = path_.fit;
  fit.steps.push_back(Integrate(latest_.time_s, knot.time_s));
  fit.states.push_back(
      After(fit.steps.back(), fit.states.back(),
            motion::WorldFromImu(path_.graph.world_from_node.back().rigid, fit.estimate).linear(),
            fit.estimate.up));
  Append(knot);
  if (!is_settled_) return;
  while (path_.times_s.size() > kKnots) ForgetFirst();
  // The latest readings may have come only now.
  fit.steps.end()[-2] = Integrate(path_.times_s.end()[-3], path_.times_s.end()[-2]);
  Solve(kSteps);
  is_settled_ = Agrees() && fit.estimate.unit_m.scale > 0;
}

void Window::Solve(int max_steps) {
  InertialGraph graph(path_, anchor_);
  graph.Solve(max_steps, path_, anchor_);
  misfit_ = graph.Misfit();
  const int latest = static_cast<int>(path_.times_s.size()) - 1;
  const pose_graph::Posterior posterior = graph.Covariance();
  ImuEstimate& imu = path_.fit.estimate;
  imu = graph.Terms().Assessed(posterior, latest, posterior.GradientOfUnit(latest));
  imu.unit_m.log_variance *= std::max(1.0, misfit_);
  velocity_sigma_ = std::sqrt(
      posterior.Variances(posterior.GradientsOf(graph.Terms().StateBlock(latest), 3)).mean());
}

void Window::ForgetFirst() {
  const auto take_first = [](auto& list, std::size_t count) {
    const std::decay_t<decltype(list)> first(list.begin(), list.begin() + count);
    list.erase(list.begin());
    return first;
  };
  InertialFit& fit = path_.fit;
  const InertialPath first{
      .graph = {.world_from_node = take_first(path_.graph.world_from_node, 2),
                .odometry = take_first(path_.graph.odometry, 1)},
      .times_s = take_first(path_.times_s, 2),
      .fit = {fit.estimate, fit.prior, take_first(fit.steps, 1), take_first(fit.states, 2)}};
  anchor_.carried = InertialGraph(first, anchor_).CarriedToSecond();
  for (PoseEdge& edge : path_.graph.odometry) edge.second = edge.first--;
}

ImuEstimate Window::Estimate() const {
  return path_.fit.estimate.In(Similarity{latest_.world_from_camera} *
                               path_.graph.world_from_node.back().Inverse());
}

MotionResult Window::Predict(double from_s, const Eigen::Isometry3d& world_from_camera,
                             double to_s) const {
  // The fit must stay mostly the images' own, or the estimate would only confirm itself.
  constexpr double kWidening = 3;
  constexpr double kLeastShare = 0.05;
  constexpr double kLeastRad = 0.001;
  const ImuEstimate imu = Estimate();
  const Eigen::Isometry3d& imu_from_camera = imu.calibration.imu_from_camera;
  const Eigen::Matrix3d at_knot = motion::WorldFromImu(latest_.world_from_camera, imu).linear();
  InertialState state = path_.fit.states.back();
  state.velocity = latest_.world_from_camera.linear() *
                   path_.graph.world_from_node.back().rigid.linear().transpose() * state.velocity;
  state = After(Integrate(latest_.time_s, from_s), state, at_knot, imu.up);

  const Preintegration step = Integrate(from_s, to_s);
  const double time = step.duration_s;
  const Eigen::Vector3d travel =
      step.position + motion::WorldFromImu(world_from_camera, imu).linear().transpose() *
                          (state.velocity - kGravityMps2 * time / 2 * imu.up) * time;
  const Eigen::Isometry3d motion =
      imu_from_camera.inverse() * MakePose(step.rotation, travel).inverse() * imu_from_camera;

  const double turn_rad = VectorFromRotation(step.rotation).norm();
  const double sigma_rad = std::hypot(std::sqrt(step.covariance.diagonal().head<3>().mean()),
                                      time * imu.gyroscope_bias_sigma.mean(),
                                      turn_rad * imu.calibration.mounting_sigma_rad.mean());
  const double force_sigma = kGravityMps2 * imu.up_sigma_rad + imu.accelerometer_bias_sigma.mean();
  const double sigma_m = std::hypot(std::sqrt(step.covariance.diagonal().tail<3>().mean()),
                                    time * (velocity_sigma_ + force_sigma * time / 2),
                                    travel.norm() * std::sqrt(imu.unit_m.log_variance));
  return {
      ScaleTranslation(motion, 1 / imu.unit_m.scale),
      IsotropicCovariance((kWidening * sigma_m + kLeastShare * travel.norm()) / imu.unit_m.scale,
                          kWidening * sigma_rad + kLeastShare * turn_rad + kLeastRad),
      /*is_measured=*/true};
}

}  // namespace flowslam::imu
