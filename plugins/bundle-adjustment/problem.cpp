#include "problem.h"

#include <ceres/loss_function.h>
#include <ceres/manifold.h>
#include <ceres/normal_prior.h>
#include <ceres/solver.h>
#include <tbb/parallel_for_each.h>

#include "flowslam/statistics.h"
#include "flowslam/toolkit/pose_graph/ceres_costs.h"

namespace flowslam::bundle_adjustment {
namespace {

// The edges come from the same images as the bundles. So they get only these shares of their
// weight, which is enough to fill the bundles' gaps.
constexpr double kShareOfSteps = 0.001;
constexpr double kShareOfUnitChanges = 0.01;
constexpr double kShareOfLoops = 0.05;
// But a guess at the change of unit owes nothing to the images, so this much is always kept.
constexpr double kInformationOfGuess = 10;
// Enough to keep a turn on its spot. More would also keep the bias that a rolling shutter gives it.
constexpr double kShareOnTheSpot = 0.2;

// The widths of Cauchy losses. The ground is wrong more often than a loop that the graph has kept.
constexpr double kLoopWidthSigmas = 5;
constexpr double kCueWidthSigmas = 2;

/// From 1 for a turn on the spot to 0 for a step with ample parallax. Without parallax the bundles
/// would make up a translation to explain their noise.
double ShareWithoutParallax(const Camera& camera, const Bundle& bundle, const PoseEdge& step) {
  constexpr double kWidthPx = 3;
  const double parallax_px =
      camera.fx * bundle.typical_inverse_depth * step.first_from_second.rigid.translation().norm();
  return std::pow(CauchyWeight(parallax_px * parallax_px, kWidthPx * kWidthPx), 2);
}

/// The edges assume the given lens, so the less sure that is, the less they may hold on to it.
double ShareLeftByLensPrior(const Terms& terms) {
  const double zoom_sigma =
      Eigen::VectorXd::Map(terms.zoom_sigmas.data(), std::ssize(terms.zoom_sigmas)).norm();
  return std::pow(
      kCalibratedFocalSigma / std::max({terms.lens_sigmas[0], zoom_sigma, kCalibratedFocalSigma}),
      2);
}

/// Counts only the steps that are accepted.
class StopAfterSteps : public ceres::IterationCallback {
 public:
  explicit StopAfterSteps(int steps) : steps_left_(steps) {}
  ceres::CallbackReturnType operator()(const ceres::IterationSummary& summary) override {
    steps_left_ -= static_cast<int>(summary.iteration > 0 && summary.step_is_successful);
    return steps_left_ > 0 ? ceres::SOLVER_CONTINUE : ceres::SOLVER_TERMINATE_SUCCESSFULLY;
  }

 private:
  int steps_left_;
};

ceres::Problem::Options WithCallback(ceres::EvaluationCallback* callback) {
  ceres::Problem::Options options;
  options.evaluation_callback = callback;
  return options;
}

}  // namespace

Problem::Problem(const Terms& terms, const Estimate& start)
    : terms_(terms),
      start_(start),
      odometry_(terms.odometry.begin(), terms.odometry.end()),
      unknowns_{start.world_from_node,
                {start.world_from_node.size(), pose_graph::Vector7d::Zero()},
                start.lens,
                terms.lens_sigmas,
                LensChange::Zero(),
                start.log_zooms},
      world_from_node_(start.world_from_node),
      problem_(WithCallback(this)) {
  const double share = 1 / terms.correlated_edges;
  const double edge_share = share * ShareLeftByLensPrior(terms);
  AddLensPrior();
  AddZoomPriors(share);
  for (Bundle& bundle : terms.bundles) AddBundle(bundle, share);
  for (PoseEdge& step : odometry_) {
    const Bundle& bundle = terms.bundles[step.first - terms.bundles.front().host];
    // Where the bundles are gone, the steps stand against the loops as they do in the pose graph.
    const double on_the_spot = kShareOnTheSpot * ShareWithoutParallax(terms.camera, bundle, step);
    step.information *= std::max(bundle.retired ? kShareOfLoops : kShareOfSteps, on_the_spot);
    const double unit_share = std::max(bundle.retired ? 1 : kShareOfUnitChanges, on_the_spot);
    step.log_scale_information =
        std::clamp(kInformationOfGuess / edge_share, unit_share * step.log_scale_information,
                   step.log_scale_information);
    AddEdge(step, edge_share, nullptr);
  }
  for (const PoseEdge& loop : terms.loops) {
    AddEdge(loop, kShareOfLoops * edge_share, new ceres::CauchyLoss(kLoopWidthSigmas));
  }
  for (const MetricCue& cue : terms.cues) AddCue(cue);
  if (start.inertial) {
    const auto first_node = std::ssize(world_from_node_) - std::ssize(start.inertial->steps) - 1;
    inertial_.emplace(*start.inertial, Nodes(), first_node, problem_).AddPrior(problem_);
  }
  pose_graph::AddPositionPriors(terms.position_priors, Nodes(), problem_);
  if (terms.position_priors.empty()) HoldEarlyNodes();
}

Estimate Problem::Solve(int max_steps) {
  constexpr int kMaxDenseBlocks = 30;
  ceres::Solver::Options options;
  options.linear_solver_type = problem_.NumParameterBlocks() <= kMaxDenseBlocks
                                   ? ceres::DENSE_NORMAL_CHOLESKY
                                   : ceres::SPARSE_NORMAL_CHOLESKY;
  StopAfterSteps stop(max_steps);
  options.callbacks = {&stop};
  // Enough to shrink the trust region from its start to a usual size.
  options.max_num_iterations = max_steps + (terms_.first_free_node > 0 ? 0 : 10);
  options.function_tolerance = 1e-4;
  // A long chain bends far for little cost, which damping would mistake for convergence.
  options.initial_trust_region_radius = 1e12;
  options.logging_type = ceres::SILENT;
  ceres::Solver::Summary summary;
  ceres::Solve(options, &problem_, &summary);
  for (BundleCost* cost : costs_) cost->RestoreDepths();
  if (!summary.IsSolutionUsable()) return start_;
  MoveNodes();
  return {world_from_node_, unknowns_.Lens(),
          inertial_ ? std::optional(inertial_->Moved(static_cast<int>(world_from_node_.size()) - 1))
                    : std::nullopt,
          unknowns_.log_zooms};
}

pose_graph::Posterior Problem::Covariance() {
  std::vector<double*> others = inertial_ ? inertial_->Blocks() : std::vector<double*>();
  others.push_back(unknowns_.lens.data());
  for (double& zoom : unknowns_.log_zooms) others.push_back(&zoom);
  return {problem_, Nodes(), others};
}

LensChange Problem::LensSigmaShares(const pose_graph::Posterior& posterior) const {
  return posterior.Variances(posterior.GradientsOf(unknowns_.lens.data(), kLensSize))
      .cwiseSqrt()
      .cwiseMin(1);
}

std::optional<ImuEstimate> Problem::AssessImu(const pose_graph::Posterior& posterior) const {
  if (!inertial_) return {};
  return inertial_->Assessed(posterior, MiddleNode(), posterior.GradientOfSize());
}

void Problem::PrepareForEvaluation(bool jacobians, bool new_point) {
  if (new_point) {
    MoveNodes();
    const Cameras cameras{world_from_node_, terms_.velocities,
                          ChangedLens(terms_.camera, unknowns_.Lens()), unknowns_.log_zooms};
    tbb::parallel_for_each(costs_, [&](BundleCost* cost) { cost->Linearise(unknowns_, cameras); });
  }
  // Ceres asks for Jacobians only where it has accepted a step.
  if (!jacobians) return;
  for (BundleCost* cost : costs_) cost->AcceptDepths();
}

void Problem::MoveNodes() {
  for (int node = std::max(0, terms_.first_free_node - 1); node < std::ssize(world_from_node_);
       ++node) {
    world_from_node_[node] = unknowns_.Node(node).pose;
  }
}

void Problem::AddLensPrior() {
  const LensChange& sigmas = unknowns_.lens_sigmas;
  const LensChange given =
      (sigmas.array() > 0).select(-unknowns_.start_lens.cwiseQuotient(sigmas), 0);
  problem_.AddResidualBlock(
      new ceres::NormalPrior(ceres::Matrix::Identity(kLensSize, kLensSize), given), nullptr,
      unknowns_.lens.data());
  if (sigmas.isZero()) problem_.SetParameterBlockConstant(unknowns_.lens.data());
}

/// A focal length changes only where the bundles show that, and is mostly near the lens's.
void Problem::AddZoomPriors(double share) {
  constexpr double kUsualSigma = 0.05;
  std::vector<double>& zooms = unknowns_.log_zooms;
  for (double& zoom : zooms) {
    problem_.AddResidualBlock(
        new ceres::NormalPrior(ceres::Matrix::Constant(1, 1, std::sqrt(share) / kUsualSigma),
                               ceres::Vector::Zero(1)),
        new ceres::CauchyLoss(std::sqrt(share)), &zoom);
  }
  for (std::size_t step = 0; step < terms_.zoom_sigmas.size(); ++step) {
    const Eigen::RowVector2d slopes =
        Eigen::RowVector2d(-1, 1) * std::sqrt(share) / terms_.zoom_sigmas[step];
    problem_.AddResidualBlock(
        new pose_graph::LinearCost({slopes, Eigen::VectorXd::Zero(1)}, {1, 1}), nullptr,
        &zooms[step], &zooms[step + 1]);
  }
}

void Problem::AddBundle(Bundle& bundle, double weight) {
  if (bundle.views.empty()) return;
  costs_.push_back(new BundleCost(bundle, terms_.points, weight, unknowns_));
  problem_.AddResidualBlock(costs_.back(), nullptr, costs_.back()->ParameterBlocks(unknowns_));
}

void Problem::AddEdge(const PoseEdge& edge, double weight, ceres::LossFunction* loss) {
  problem_.AddResidualBlock(new pose_graph::EdgeCost<7>(edge, weight, unknowns_.start), loss,
                            Block(edge.first), Block(edge.second));
}

void Problem::AddCue(const MetricCue& cue) {
  const double start_error = std::log(unknowns_.start[cue.node].scale / cue.unit_m.scale);
  problem_.AddResidualBlock(
      new pose_graph::ScalePriorCost(1 / cue.unit_m.log_variance, start_error),
      new ceres::CauchyLoss(kCueWidthSigmas), Block(cue.node));
}

/// These fix the frame of the world, and its unit too unless the cues do that.
void Problem::HoldEarlyNodes() {
  // A whole run is held in its middle. Held at a weak start, it would have to move as a whole.
  const bool whole = terms_.first_free_node == 0;
  const int first = whole ? MiddleNode() : 0;
  for (int node = first; node < (whole ? first + 1 : terms_.first_free_node); ++node) {
    if (!problem_.HasParameterBlock(Block(node))) continue;
    if (terms_.cues.empty()) {
      problem_.SetParameterBlockConstant(Block(node));
    } else {
      problem_.SetManifold(Block(node), new ceres::SubsetManifold(7, {0, 1, 2, 3, 4, 5}));
    }
  }
}

}  // namespace flowslam::bundle_adjustment
