#include "whole_run.h"

#include "distant_views.h"
#include "problem.h"
#include "view_weights.h"

namespace flowslam::bundle_adjustment {
namespace {

constexpr int kRounds = 4;
constexpr int kIterationsPerRound = 5;
// The odometry's depths assume the given lens, so they are held only this loosely. That keeps a
// point from running off where no view determines it, and a keyframe's unit near its depth map's.
constexpr double kDepthPriorShare = 0.2;

/// Each round weighs the views anew, so that those which the others bear out gain in weight. Those
/// which they do not are left out of the last.
void AdjustInRounds(const Terms& terms, Estimate& estimate) {
  for (int round = 1; round <= kRounds; ++round) {
    const double typical_noise = WeighViews(terms, estimate);
    if (round == kRounds) DropWrongViews(terms, typical_noise);
    estimate = Problem(terms, estimate).Solve(kIterationsPerRound);
  }
}

/// One round on a part of the points, which is good enough to predict the distant views.
void AdjustRoughly(Terms terms, int points, Estimate& estimate) {
  terms.points.max_points = points;
  WeighViews(terms, estimate);
  estimate = Problem(terms, estimate).Solve(kIterationsPerRound);
}

/// The odometry's steps, but for those that the graph knows better: the refined ones whose bundles
/// are gone, and those across a break, which follow the loops that have joined its two sides.
std::vector<PoseEdge> StepsOfRun(const Measurements& measured, const PoseGraph& graph) {
  std::vector<PoseEdge> steps = measured.odometry;
  for (const Bundle& bundle : measured.bundles) {
    if (bundle.retired) steps[bundle.host] = graph.odometry[bundle.host];
  }
  for (const int step : measured.breaks) steps[step] = graph.odometry[step];
  return steps;
}

LensEstimate AssessLens(Terms terms, const Estimate& estimate) {
  // The loops were measured through the given lens, so they would only seem to confirm it.
  terms.loops = {};
  LensChange shares = LensChange::Ones();
  if (!terms.lens_sigmas.isZero()) {
    Problem problem(terms, estimate);
    shares = problem.LensSigmaShares(problem.Covariance());
  }
  LensEstimate lens = ChangedLens(terms.camera, estimate.lens);
  const auto certainty = [&](int part, double unit = 1) {
    return LensEstimate::Certainty{unit * shares[part] * terms.lens_sigmas[part],
                                   terms.lens_sigmas[part] > 0 ? 1 - shares[part] : 0};
  };
  lens.focal = certainty(0, lens.camera.fx);
  lens.centre = {certainty(1), certainty(2)};
  lens.distortion = {certainty(3), certainty(4)};
  lens.shutter = certainty(kReadoutPart);
  lens.k3_certainty = certainty(6);
  return lens;
}

}  // namespace

RefineRunResult AdjustWholeRun(const RefineRunRequest& request, const Measurements& measured,
                               const Options& options) {
  std::vector<Bundle> bundles = measured.bundles;
  const std::vector<PoseEdge> steps = StepsOfRun(measured, request.graph);
  const std::vector<double> zoom_sigmas =
      ZoomSigmas(measured.zoom_evidence, static_cast<int>(steps.size()));
  const Terms terms{
      .camera = request.camera,
      .velocities = measured.velocities,
      .bundles = bundles,
      .points = {SIZE_MAX, kDepthPriorShare},
      .odometry = steps,
      .loops = request.graph.loops,
      // Fixes have their own metres, against which the cues would bend the path.
      .cues = std::span(measured.cues)
                  .first(request.graph.position_priors.empty() ? measured.cues.size() : 0),
      .correlated_edges = request.graph.correlated_edges,
      .lens_sigmas = measured.lens.FreeSigmas(options.LensSigmas(request.camera), request.camera,
                                              request.graph.world_from_node),
      .first_free_node = 0,
      .position_priors = request.graph.position_priors,
      .zoom_sigmas = zoom_sigmas};
  Estimate estimate{request.graph.world_from_node, measured.lens.Lens(), request.inertial};
  if (!zoom_sigmas.empty()) estimate.log_zooms.resize(estimate.world_from_node.size());
  for (const DistantPass& pass : DistantPasses(options)) {
    AdjustRoughly(terms, options.points, estimate);
    AddDistantViews(pass, measured.anchors, terms, estimate, request.match);
  }
  AdjustInRounds(terms, estimate);

  RefineRunResult result{estimate.world_from_node};
  for (const double log_zoom : estimate.log_zooms) result.zooms.push_back(std::exp(log_zoom));
  result.depth_corrections.resize(estimate.world_from_node.size());
  for (const Bundle& bundle : bundles) {
    if (!bundle.views.empty())
      result.depth_corrections[bundle.host] = bundle.Correction(request.camera, SIZE_MAX);
  }
  if (!options.LensSigmas(request.camera).isZero()) result.lens = AssessLens(terms, estimate);
  if (request.doubts.empty() && !request.inertial) return result;
  Problem problem(terms, estimate);
  const pose_graph::Posterior posterior = problem.Covariance();
  result.slips = posterior.SlipsOf(request.doubts);
  result.imu = problem.AssessImu(posterior);
  return result;
}

}  // namespace flowslam::bundle_adjustment
