#include "flowslam/toolkit/motion/inertial_terms.h"

#include <ceres/loss_function.h>

#include "flowslam/linear_algebra.h"
#include "flowslam/toolkit/pose_graph/ceres_costs.h"

namespace flowslam::motion {
namespace {

/// The velocity at each node that takes it to the next, as the readings say.
std::vector<InertialState> StatesOfPoses(const InertialFit& fit,
                                         std::span<const Similarity> world_from_node) {
  const ImuEstimate& imu = fit.estimate;
  std::vector<InertialState> states(
      fit.steps.size() + 1,
      {.gyroscope_bias = imu.gyroscope_bias, .accelerometer_bias = imu.accelerometer_bias});
  for (std::size_t i = 0; i < fit.steps.size(); ++i) {
    const Preintegration& step = fit.steps[i];
    const Eigen::Isometry3d first = WorldFromImu(world_from_node[i].rigid, imu);
    const Eigen::Vector3d fall = -kGravityMps2 * imu.up * step.duration_s;
    const Eigen::Vector3d travel =
        WorldFromImu(world_from_node[i + 1].rigid, imu).translation() - first * step.position;
    if (step.duration_s > 0) states[i].velocity = travel / step.duration_s - fall / 2;
    states[i + 1].velocity = states[i].velocity + fall + first.linear() * step.velocity;
  }
  return states;
}

Eigen::Matrix<double, 6, 1> BiasesOf(const InertialState& state) {
  Eigen::Matrix<double, 6, 1> biases;
  biases << state.gyroscope_bias, state.accelerometer_bias;
  return biases;
}

/// The biases of the second state less those of the first, over how far they may wander.
ceres::CostFunction* BiasWalkCost(const Preintegration& step, const InertialState& first,
                                  const InertialState& second) {
  constexpr double kLeastVariance = 1e-14;
  Eigen::Matrix<double, 6, 1> weights;
  weights << Eigen::Vector3d::Constant(1 / std::sqrt(step.gyroscope_drift + kLeastVariance)),
      Eigen::Vector3d::Constant(1 / std::sqrt(step.accelerometer_drift + kLeastVariance));
  Eigen::MatrixXd slopes = Eigen::MatrixXd::Zero(6, 18);
  slopes.middleCols<6>(3).diagonal() = -weights;
  slopes.rightCols<6>().diagonal() = weights;
  return new pose_graph::LinearCost(
      {slopes, weights.cwiseProduct(BiasesOf(second) - BiasesOf(first))}, {9, 9});
}

}  // namespace

class InertialTerms::StepCost : public ceres::SizedCostFunction<9, 7, 7, 9, 9, Shared::kSize> {
 public:
  StepCost(const InertialTerms& terms, int step) : terms_(terms), step_(step) {
    // A gyroscope's gain, and the right angles between its axes, are good to about this share.
    constexpr double kGainSigma = 0.005;
    constexpr double kLeastVariance = 1e-12;
    const Preintegration& measured = terms.start_.steps[step];
    Preintegration::Matrix9d covariance = measured.covariance;
    covariance.diagonal().array() += kLeastVariance;
    covariance.diagonal().head<3>().array() +=
        (kGainSigma * VectorFromRotation(measured.rotation)).squaredNorm();
    if (const auto factor = CholeskyFactor::Of(covariance))
      whitener_ = factor->SolveLower(Eigen::MatrixXd::Identity(9, 9));
  }

  bool Evaluate(const double* const* changes, double* residuals,
                double** jacobians) const override {
    const InertialFit& start = terms_.start_;
    const auto node = [&](int end) {
      return pose_graph::Moved<7>(terms_.nodes_.start[terms_.first_node_ + step_ + end],
                                  changes[end]);
    };
    const auto state = [&](int end) {
      return Changed(start.states[step_ + end], Vector9d(changes[2 + end]));
    };
    const InertialError error(start.steps[step_], {node(0), node(1)}, {state(0), state(1)},
                              start.estimate, Shared::Vector(changes[4]));
    Vector9d::Map(residuals) = whitener_ * error.error;
    const auto give = [&]<int kColumns>(int block, const Eigen::Matrix<double, 9, kColumns>& by) {
      if (jacobians == nullptr || jacobians[block] == nullptr) return;
      Eigen::Matrix<double, 9, kColumns, Eigen::RowMajor>::Map(jacobians[block]) =
          whitener_.lazyProduct(by);
    };
    for (const int end : {0, 1}) {
      give(end, error.by_node[end]);
      give(2 + end, error.by_state[end]);
    }
    give(4, error.by_shared);
    return error.error.allFinite();
  }

 private:
  const InertialTerms& terms_;
  int step_;
  Preintegration::Matrix9d whitener_ = Preintegration::Matrix9d::Zero();
};

InertialTerms::InertialTerms(InertialFit start, const pose_graph::NodeBlocks& nodes, int first_node,
                             ceres::Problem& problem)
    : start_(std::move(start)),
      nodes_(nodes),
      first_node_(first_node),
      states_(start_.steps.size() + 1, Vector9d::Zero()) {
  // A log can be wrong where nothing shows it, as where somebody has filled in a gap. The loss is
  // convex, since a start may be far off at every step.
  constexpr double kWidthSigmas = 4;
  if (start_.states.empty())
    start_.states = StatesOfPoses(start_, std::span(nodes.start).subspan(first_node));
  for (int step = 0; step < std::ssize(start_.steps); ++step) {
    const int node = first_node + step;
    problem.AddResidualBlock(new StepCost(*this, step), new ceres::SoftLOneLoss(kWidthSigmas),
                             nodes.Block(node), nodes.Block(node + 1), StateBlock(node),
                             StateBlock(node + 1), SharedBlock());
    problem.AddResidualBlock(
        BiasWalkCost(start_.steps[step], start_.states[step], start_.states[step + 1]), nullptr,
        StateBlock(node), StateBlock(node + 1));
  }
}

void InertialTerms::AddPrior(ceres::Problem& problem) {
  // It only keeps a velocity that nothing determines from running off.
  constexpr double kVelocitySigma = 1000;
  const ImuEstimate& prior = start_.prior;
  const ImuEstimate& start = start_.estimate;
  const Eigen::Isometry3d& prior_mount = prior.calibration.imu_from_camera;
  const Eigen::Isometry3d& start_mount = start.calibration.imu_from_camera;
  Eigen::VectorXd errors(Shared::kSize + 9);
  Eigen::VectorXd sigmas(errors.size());
  errors << VectorFromRotation(prior_mount.linear() * start_mount.linear().transpose()),
      start_mount.translation() - prior_mount.translation(),
      start.calibration.time_offset_s - prior.calibration.time_offset_s, prior.up.cross(start.up),
      start.unit_m.scale - prior.unit_m.scale, Eigen::Vector3d::Zero(),
      start_.states[0].gyroscope_bias - prior.gyroscope_bias,
      start_.states[0].accelerometer_bias - prior.accelerometer_bias;
  sigmas << prior.calibration.mounting_sigma_rad, prior.calibration.lever_arm_sigma_m,
      prior.calibration.time_offset_sigma_s, Eigen::Vector3d::Constant(prior.up_sigma_rad),
      (std::abs(prior.unit_m.scale) + 1e-9) * std::sqrt(prior.unit_m.log_variance),
      Eigen::Vector3d::Constant(kVelocitySigma), prior.gyroscope_bias_sigma,
      prior.accelerometer_bias_sigma;
  problem.AddResidualBlock(
      new pose_graph::LinearCost({sigmas.cwiseInverse().asDiagonal(), errors.cwiseQuotient(sigmas)},
                                 {Shared::kSize, 9}),
      nullptr, SharedBlock(), StateBlock(first_node_));
}

std::vector<double*> InertialTerms::Blocks() {
  std::vector<double*> blocks;
  for (Vector9d& state : states_) blocks.push_back(state.data());
  blocks.push_back(SharedBlock());
  return blocks;
}

InertialFit InertialTerms::Moved(int node) const {
  InertialFit fit = start_;
  fit.estimate = Changed(fit.estimate, shared_);
  for (std::size_t i = 0; i < states_.size(); ++i)
    fit.states[i] = Changed(fit.states[i], states_[i]);
  fit.estimate.gyroscope_bias = fit.states[node - first_node_].gyroscope_bias;
  fit.estimate.accelerometer_bias = fit.states[node - first_node_].accelerometer_bias;
  return fit;
}

ImuEstimate InertialTerms::Assessed(const pose_graph::Posterior& posterior, int node,
                                    const Eigen::VectorXd& size_gradient) const {
  // No motion shows an error in the accelerometer's own gain, which data sheets put at this.
  constexpr double kGainSigma = 0.01;
  ImuEstimate imu = Moved(node).estimate;
  Eigen::MatrixXd gradients(size_gradient.size(), Shared::kSize + 9);
  gradients << posterior.GradientsOf(shared_.data(), Shared::kSize),
      posterior.GradientsOf(states_[node - first_node_].data(), 9);
  gradients.middleCols<3>(Shared::kUp) =
      (gradients.middleCols<3>(Shared::kUp) - posterior.GradientsOfTurn(node)) * Skew(imu.up);
  gradients.col(Shared::kUnit) = gradients.col(Shared::kUnit) / imu.unit_m.scale + size_gradient;
  const Eigen::VectorXd sigmas = posterior.Variances(gradients).cwiseSqrt();
  imu.calibration.mounting_sigma_rad = sigmas.segment<3>(Shared::kMounting);
  imu.calibration.lever_arm_sigma_m = sigmas.segment<3>(Shared::kLeverArm);
  imu.calibration.time_offset_sigma_s = sigmas[Shared::kTimeOffset];
  imu.up_sigma_rad = sigmas.segment<3>(Shared::kUp).norm();
  imu.unit_m.log_variance = std::pow(sigmas[Shared::kUnit], 2) + kGainSigma * kGainSigma;
  imu.gyroscope_bias_sigma = sigmas.segment<3>(Shared::kSize + 3);
  imu.accelerometer_bias_sigma = sigmas.tail<3>();
  return imu;
}

}  // namespace flowslam::motion
