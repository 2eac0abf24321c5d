#include "whole_run.h"

#include "overlap.h"
#include "problem.h"
#include "view_weights.h"

namespace flowslam::bundle_adjustment {
namespace {

// The neighbours' errors repeat from one bundle to the next, and a distant view's less so.
constexpr double kDistantWeight = 3;
constexpr int kRounds = 4;
constexpr int kIterationsPerRound = 5;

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

struct DistantView {
  int host = 0;
  int node = 0;
};

/// Where the graph has closed a loop, its two ends now overlap, and so are among these.
std::vector<DistantView> ChooseDistantViews(const Terms& terms, const Estimate& estimate,
                                            const std::vector<int>& anchors,
                                            const Options& options) {
  // Without the lens, a wide view from the same pass adds more bias than it removes drift.
  const int least_gap = terms.lens_is_determined ? 8 : 30;
  const OverlapSearch search{anchors, estimate.world_from_node, terms.camera, least_gap,
                             options.distant_views};
  std::vector<DistantView> all;
  for (const int host : anchors) {
    for (const int node : FindDistantViews(terms.bundles[host], search)) {
      all.push_back({host, node});
    }
  }
  std::vector<DistantView> chosen(std::min<std::size_t>(all.size(), options.max_distant_views));
  for (std::size_t i = 0; i < chosen.size(); ++i) chosen[i] = all[i * all.size() / chosen.size()];
  return chosen;
}

LensEstimate AssessLens(const Terms& terms, const Estimate& estimate) {
  const LensChange shares = Problem(terms, estimate).LensSigmaShares();
  LensEstimate lens = ChangedLens(terms.camera, estimate.lens);
  const auto certainty = [&](int part, double unit = 1) {
    return LensEstimate::Certainty{unit * shares[part] * terms.lens_sigmas[part],
                                   terms.lens_sigmas[part] > 0 ? 1 - shares[part] : 0};
  };
  lens.focal = certainty(0, lens.camera.fx);
  lens.centre = {certainty(1), certainty(2)};
  lens.distortion = {certainty(3), certainty(4)};
  lens.shutter = certainty(5);
  return lens;
}

}  // namespace

RefineRunResult AdjustWholeRun(const RefineRunRequest& request, const Measurements& measured,
                               const Options& options) {
  std::vector<Bundle> bundles = measured.bundles;
  const Terms terms{.camera = request.camera,
                    .turns_per_frame = measured.turns_per_frame,
                    .bundles = bundles,
                    .odometry = measured.odometry,
                    .loops = request.graph.loops,
                    .cues = measured.cues,
                    .correlated_edges = request.graph.correlated_edges,
                    .lens_is_determined = measured.lens.has_value(),
                    .lens_sigmas = options.LensSigmas(request.camera)};
  Estimate estimate{request.graph.world_from_node, measured.lens.value_or(LensChange::Zero())};
  AdjustRoughly(terms, options.points, estimate);

  const std::vector<DistantView> views =
      ChooseDistantViews(terms, estimate, measured.anchors, options);
  for (const auto& [host, node] : views) {
    // The drift between the two is not known, so there is no tolerance.
    if (bundles[host].MatchView(node, estimate.world_from_node, 0, request.match)) {
      bundles[host].views.back().weight = kDistantWeight;
    }
  }
  AdjustInRounds(terms, estimate);

  RefineRunResult result{estimate.world_from_node};
  if (!terms.lens_sigmas.isZero()) result.lens = AssessLens(terms, estimate);
  return result;
}

}  // namespace flowslam::bundle_adjustment
