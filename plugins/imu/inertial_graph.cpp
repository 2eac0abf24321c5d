#include "inertial_graph.h"

#include <ceres/crs_matrix.h>
#include <ceres/loss_function.h>
#include <ceres/solver.h>

#include <numbers>

#include "flowslam/linear_algebra.h"

namespace flowslam::imu {
namespace {

const std::vector<int> kCarriedSizes{7, 9, motion::Shared::kSize};

/// Counts only the steps that are taken, since a solver that starts undamped may refuse several.
class StepLimit : public ceres::IterationCallback {
 public:
  explicit StepLimit(int steps) : left_(steps) {}

  ceres::CallbackReturnType operator()(const ceres::IterationSummary& step) override {
    if (step.iteration > 0 && step.step_is_successful) --left_;
    return left_ > 0 ? ceres::SOLVER_CONTINUE : ceres::SOLVER_TERMINATE_SUCCESSFULLY;
  }

 private:
  int left_;
};

/// Whether a node's place is known to within a small share of the way between its neighbours.
bool IsPlaced(const PoseGraph& graph, std::size_t node) {
  constexpr double kShare = 0.2;
  const auto weight = [](const PoseEdge& edge) {
    return edge.information.diagonal().head<3>().mean();
  };
  const Eigen::Vector3d way = graph.world_from_node[node + 1].rigid.translation() -
                              graph.world_from_node[node - 1].rigid.translation();
  return (kShare * way).squaredNorm() *
             (weight(graph.odometry[node - 1]) + weight(graph.odometry[node])) >
         1;
}

/// The placed nodes that are far enough apart for an acceleration to show above their noise.
InertialPath Thinned(const InertialPath& path) {
  constexpr double kSpacingS = 0.35;
  InertialPath thinned;
  for (std::size_t node = 0; node < path.times_s.size(); ++node) {
    if (node > 0 && node + 1 < path.times_s.size() &&
        (path.times_s[node] - thinned.times_s.back() < kSpacingS || !IsPlaced(path.graph, node)))
      continue;
    thinned.times_s.push_back(path.times_s[node]);
    thinned.graph.world_from_node.push_back(path.graph.world_from_node[node]);
  }
  return thinned;
}

/// Over any length of time, what an accelerometer reads is mostly gravity.
Eigen::Vector3d MeanUp(const InertialPath& path) {
  Eigen::Vector3d sum = 1e-9 * path.fit.estimate.up;
  for (std::size_t i = 0; i < path.fit.steps.size(); ++i) {
    sum += motion::WorldFromImu(path.graph.world_from_node[i].rigid, path.fit.estimate).linear() *
           path.fit.steps[i].velocity;
  }
  return sum.normalized();
}

}  // namespace

void InertialPath::Integrate(const motion::ImuLog& log, const motion::ImuNoise& noise) {
  const InertialState everywhere{.gyroscope_bias = fit.estimate.gyroscope_bias,
                                 .accelerometer_bias = fit.estimate.accelerometer_bias};
  fit.steps.clear();
  for (std::size_t i = 0; i + 1 < times_s.size(); ++i) {
    fit.steps.push_back(log.Integrate(times_s[i], times_s[i + 1],
                                      fit.estimate.calibration.time_offset_s,
                                      fit.states.empty() ? everywhere : fit.states[i], noise));
  }
}

InertialGraph::InertialGraph(const InertialPath& path, const Anchor& anchor)
    : graph_(path.graph),
      changes_(graph_.world_from_node.size(), pose_graph::Vector7d::Zero()),
      terms_(path.fit, Nodes(), 0, problem_) {
  constexpr double kWidthSigmas = 4;
  constexpr double kHoldingWeight = 1e4;
  for (const auto* edges : {&graph_.odometry, &graph_.loops}) {
    for (const PoseEdge& edge : *edges) {
      problem_.AddResidualBlock(
          new pose_graph::EdgeCost<7>(edge, 1 / graph_.correlated_edges, graph_.world_from_node),
          new ceres::SoftLOneLoss(kWidthSigmas), Nodes().Block(edge.first),
          Nodes().Block(edge.second));
    }
  }
  if (anchor.carried) {
    problem_.AddResidualBlock(new pose_graph::LinearCost(*anchor.carried, kCarriedSizes), nullptr,
                              CarriedBlocks(0));
    return;
  }
  terms_.AddPrior(problem_);
  if (anchor.holds_all_nodes) {
    for (pose_graph::Vector7d& change : changes_) problem_.SetParameterBlockConstant(change.data());
  } else if (graph_.position_priors.empty()) {
    problem_.AddResidualBlock(
        new pose_graph::LinearCost(
            {kHoldingWeight * pose_graph::Matrix7d::Identity(), pose_graph::Vector7d::Zero()}, {7}),
        nullptr, Nodes().Block(anchor.node));
  } else {
    pose_graph::AddPositionPriors(graph_.position_priors, Nodes(), problem_);
  }
}

std::vector<double*> InertialGraph::CarriedBlocks(int node) {
  return {Nodes().Block(node), terms_.StateBlock(node), terms_.SharedBlock()};
}

void InertialGraph::Solve(int max_steps, InertialPath& path, Anchor& anchor) {
  ceres::Solver::Options options;
  options.linear_solver_type = ceres::SPARSE_NORMAL_CHOLESKY;
  options.function_tolerance = 1e-3;
  // A long chain bends far for little cost, which damping would mistake for convergence.
  options.initial_trust_region_radius = 1e12;
  options.logging_type = ceres::SILENT;
  ceres::Solver::Summary summary;
  StepLimit limit(max_steps);
  options.callbacks = {&limit};
  ceres::Solve(options, &problem_, &summary);
  misfit_ = summary.IsSolutionUsable()
                ? 2 * summary.final_cost /
                      std::max(1, summary.num_residuals_reduced - summary.num_parameters_reduced)
                : INFINITY;
  path.graph.world_from_node = Nodes().Poses();
  path.fit = terms_.Moved(static_cast<int>(changes_.size()) - 1);
  if (!anchor.carried) return;
  pose_graph::LinearCost(*anchor.carried, kCarriedSizes)
      .Evaluate(CarriedBlocks(0).data(), anchor.carried->at_start.data(), nullptr);
}

// The Cholesky factor of J'J has the Schur complement's own factor as its lower right corner.
pose_graph::LinearErrors InertialGraph::CarriedToSecond() {
  constexpr int kGone = 7 + 9;
  ceres::Problem::EvaluateOptions options;
  options.parameter_blocks = CarriedBlocks(1);
  options.parameter_blocks.insert(options.parameter_blocks.begin(),
                                  {Nodes().Block(0), terms_.StateBlock(0)});
  std::vector<double> errors;
  ceres::CRSMatrix rows;
  problem_.Evaluate(options, nullptr, &errors, nullptr, &rows);
  Eigen::MatrixXd slopes = Eigen::MatrixXd::Zero(rows.num_rows, rows.num_cols + 1);
  for (int row = 0; row < rows.num_rows; ++row) {
    for (int i = rows.rows[row]; i < rows.rows[row + 1]; ++i)
      slopes(row, rows.cols[i]) = rows.values[i];
    slopes(row, rows.num_cols) = errors[row];
  }
  // The errors are a last column, so the factor of the whole holds both results in its corner.
  Eigen::MatrixXd normal = slopes.transpose() * slopes;
  normal.diagonal() += 1e-12 * normal.diagonal() + Eigen::VectorXd::Constant(normal.rows(), 1e-9);
  const int kept = rows.num_cols - kGone;
  const Eigen::MatrixXd upper =
      CholeskyFactor::Of(normal).value_or(CholeskyFactor{0 * normal}).upper;
  return {upper.block(kGone, kGone, kept, kept), upper.block(kGone, kGone + kept, kept, 1)};
}

void Align(const GyroscopeFit& gyroscope, const motion::ImuLog& log, const motion::ImuNoise& noise,
           InertialPath& path) {
  // The held poses have errors of their own, for which this much more noise stands in.
  constexpr double kNoiseFactor = 10;
  constexpr int kSteps = 6;
  constexpr int kQuarterTurns = 4;
  InertialPath thinned = Thinned(path);
  path.fit = {gyroscope.start, gyroscope.prior};
  std::pair<bool, double> best(true, INFINITY);
  for (int quarter = 0; quarter < (gyroscope.open_axis ? kQuarterTurns : 1); ++quarter) {
    InertialFit& fit = thinned.fit = {gyroscope.start, gyroscope.prior};
    if (gyroscope.open_axis) {
      fit.estimate.calibration.imu_from_camera.rotate(
          RotationFromVector(quarter * std::numbers::pi / 2 * *gyroscope.open_axis));
      fit.prior.calibration.imu_from_camera = fit.estimate.calibration.imu_from_camera;
      fit.prior.calibration.mounting_sigma_rad.setOnes();
    }
    thinned.Integrate(
        log, {kNoiseFactor * noise.gyroscope, kNoiseFactor * noise.accelerometer,
              kNoiseFactor * noise.gyroscope_walk, kNoiseFactor * noise.accelerometer_walk});
    fit.estimate.up = fit.prior.up = MeanUp(thinned);
    const ImuEstimate prior = fit.prior;
    fit.prior.calibration.time_offset_s = fit.estimate.calibration.time_offset_s;
    fit.prior.calibration.time_offset_sigma_s = 1e-4;
    InertialGraph::Anchor anchor{.holds_all_nodes = true};
    InertialGraph graph(thinned, anchor);
    graph.Solve(kSteps, thinned, anchor);
    // Half a turn fits as well with a negative metre.
    if (const std::pair rank(fit.estimate.unit_m.scale <= 0, graph.Misfit()); rank < best) {
      best = rank;
      path.fit = {fit.estimate, prior};
    }
  }
  path.Integrate(log, noise);
}

}  // namespace flowslam::imu
