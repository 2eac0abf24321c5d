#include "problem.h"

#include <ceres/crs_matrix.h>
#include <ceres/loss_function.h>
#include <ceres/manifold.h>
#include <ceres/normal_prior.h>
#include <ceres/solver.h>
#include <tbb/parallel_for_each.h>

#include <Eigen/SparseCholesky>

#include "flowslam/statistics.h"
#include "flowslam/toolkit/pose_graph/ceres_costs.h"

namespace flowslam::bundle_adjustment {
namespace {

/// The weights of the three kinds of term. They come from the same images, so they cannot all count
/// in full.
struct Trust {
  double bundles;
  double odometry;
  double loops;
};
// The edges assume the given lens, and must not hold on to it. They only fill the bundles' gaps.
constexpr Trust kWithLens{1, 0.001, 0.05};
// On a straight path, what is wrong with the lens bends it, and does so the more the wider apart
// the views are. The odometry's are the closest.
constexpr Trust kWithoutLens{0.1, 1, 1};
// Enough to keep a turn on its spot. More would also keep the bias that a rolling shutter gives it.
constexpr double kTrustOnTheSpot = 0.2;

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

/// From 0 for a plane to 1 for a scene with depth. In views of a plane, nothing tells the error of
/// a lens that has not been determined from a bend of the path.
double ShareWithRelief(const Bundle& bundle) {
  constexpr double kWidth = 0.05;
  return 1 - CauchyWeight(bundle.relief * bundle.relief, kWidth * kWidth);
}

/// The edges assume the given lens, so the less sure that is, the less they may hold on to it.
double ShareLeftByLensPrior(const LensChange& sigmas) {
  return std::pow(kCalibratedFocalSigma / std::max(sigmas[0], kCalibratedFocalSigma), 2);
}

ceres::Problem::Options WithCallback(ceres::EvaluationCallback* callback) {
  ceres::Problem::Options options;
  options.evaluation_callback = callback;
  return options;
}

}  // namespace

Problem::Problem(const Terms& terms, const Estimate& start)
    : terms_(terms),
      odometry_(terms.odometry.begin(), terms.odometry.end()),
      unknowns_{start.world_from_node,
                {start.world_from_node.size(), pose_graph::Vector7d::Zero()},
                start.lens,
                terms.lens_is_determined ? terms.lens_sigmas : LensChange::Zero()},
      world_from_node_(start.world_from_node),
      problem_(WithCallback(this)) {
  const Trust trust = terms.lens_is_determined ? kWithLens : kWithoutLens;
  const double share = 1 / terms.correlated_edges;
  const double edge_share = share * ShareLeftByLensPrior(unknowns_.lens_sigmas);
  AddLensPrior();
  for (Bundle& bundle : terms.bundles) {
    AddBundle(bundle,
              trust.bundles * share * (terms.lens_is_determined ? 1 : ShareWithRelief(bundle)));
  }
  // A step's change of scale rests on far more points than a bundle has, and already allows for the
  // lens, so it always counts in full.
  for (PoseEdge& step : odometry_) {
    const Bundle& bundle = terms.bundles[step.first - terms.bundles.front().host];
    // Where the bundles are gone, the steps stand against the loops as they do in the pose graph.
    step.information *=
        std::max(bundle.retired ? trust.loops : trust.odometry,
                 kTrustOnTheSpot * ShareWithoutParallax(terms.camera, bundle, step));
    AddEdge(step, edge_share, nullptr);
  }
  for (const PoseEdge& loop : terms.loops) {
    AddEdge(loop, trust.loops * edge_share, new ceres::CauchyLoss(kLoopWidthSigmas));
  }
  for (const MetricCue& cue : terms.cues) AddCue(cue);
  HoldEarlyNodes();
}

Estimate Problem::Solve(int max_iterations) {
  constexpr int kMaxDenseBlocks = 30;
  ceres::Solver::Options options;
  options.linear_solver_type = problem_.NumParameterBlocks() <= kMaxDenseBlocks
                                   ? ceres::DENSE_NORMAL_CHOLESKY
                                   : ceres::SPARSE_NORMAL_CHOLESKY;
  options.max_num_iterations = max_iterations;
  options.function_tolerance = 1e-4;
  // A long chain bends far for little cost, which damping would mistake for convergence.
  options.initial_trust_region_radius = 1e12;
  options.logging_type = ceres::SILENT;
  ceres::Solver::Summary summary;
  ceres::Solve(options, &problem_, &summary);
  for (BundleCost* cost : costs_) cost->RestoreDepths();
  if (!summary.IsSolutionUsable()) return {unknowns_.start, unknowns_.start_lens};
  MoveNodes();
  return {world_from_node_, unknowns_.Lens()};
}

LensChange Problem::LensSigmaShares() {
  ceres::Problem::EvaluateOptions options;
  options.parameter_blocks = {unknowns_.lens.data()};
  for (int node = 0; node < std::ssize(unknowns_.changes); ++node) {
    if (problem_.HasParameterBlock(Block(node)) &&
        !problem_.IsParameterBlockConstant(Block(node))) {
      options.parameter_blocks.push_back(Block(node));
    }
  }
  ceres::CRSMatrix rows;
  if (unknowns_.lens_sigmas.isZero() ||
      !problem_.Evaluate(options, nullptr, nullptr, nullptr, &rows)) {
    return LensChange::Ones();
  }
  const Eigen::Map<const Eigen::SparseMatrix<double, Eigen::RowMajor>> jacobian(
      rows.num_rows, rows.num_cols, std::ssize(rows.values), rows.rows.data(), rows.cols.data(),
      rows.values.data());
  const Eigen::SimplicialLDLT<Eigen::SparseMatrix<double>> factor(jacobian.transpose() * jacobian);
  if (factor.info() != Eigen::Success) return LensChange::Ones();
  const Eigen::MatrixXd covariance =
      factor.solve(Eigen::MatrixXd::Identity(rows.num_cols, kLensSize).eval());
  const LensChange shares = covariance.diagonal().cwiseSqrt();
  return shares.allFinite() ? LensChange(shares.cwiseMin(1)) : LensChange::Ones();
}

void Problem::PrepareForEvaluation(bool jacobians, bool new_point) {
  if (new_point) {
    MoveNodes();
    const Cameras cameras{world_from_node_, terms_.turns_per_frame,
                          ChangedLens(terms_.camera, unknowns_.Lens())};
    tbb::parallel_for_each(costs_, [&](BundleCost* cost) { cost->Linearise(unknowns_, cameras); });
  }
  // Ceres asks for Jacobians only where it has accepted a step.
  if (!jacobians) return;
  for (BundleCost* cost : costs_) cost->AcceptDepths();
}

void Problem::MoveNodes() {
  for (int node = terms_.first_free_node - 1; node < std::ssize(world_from_node_); ++node) {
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

void Problem::AddBundle(Bundle& bundle, double weight) {
  if (bundle.views.empty()) return;
  costs_.push_back(new BundleCost(bundle, terms_.points, weight));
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
  for (int node = 0; node < terms_.first_free_node; ++node) {
    if (!problem_.HasParameterBlock(Block(node))) continue;
    if (terms_.cues.empty()) {
      problem_.SetParameterBlockConstant(Block(node));
    } else {
      problem_.SetManifold(Block(node), new ceres::SubsetManifold(7, {0, 1, 2, 3, 4, 5}));
    }
  }
}

}  // namespace flowslam::bundle_adjustment
