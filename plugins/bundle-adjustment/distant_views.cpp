#include "distant_views.h"

#include "overlap.h"

namespace flowslam::bundle_adjustment {

std::vector<DistantPass> DistantPasses(const Options& options) {
  // The neighbours' errors repeat from one bundle to the next, and a searched view's less so.
  constexpr double kSearchedWeight = 3;
  constexpr double kDriftLeftPx = 9;
  if (!options.MatchesDistantViews()) return {};
  return {{options.distant_views, options.max_distant_views, 0, kSearchedWeight},
          {2 * options.distant_views, options.max_distant_views, kDriftLeftPx, 1}};
}

void AddDistantViews(const DistantPass& pass, const std::vector<int>& anchors, const Terms& terms,
                     const Estimate& estimate, const MatchService& match) {
  // Nearer views than this share the errors of the neighbours.
  constexpr double kLeastGapRad = 0.5;
  std::vector<double> travelled_rad{0};
  for (const Bundle& bundle : terms.bundles) {
    const std::vector<Similarity>& poses = estimate.world_from_node;
    travelled_rad.push_back(travelled_rad.back() +
                            ViewChangeRad(ViewFromHost(poses[bundle.host + 1], poses[bundle.host]),
                                          bundle.typical_inverse_depth));
  }
  const OverlapSearch search{anchors,      estimate.world_from_node, terms.camera, travelled_rad,
                             kLeastGapRad, pass.views_per_anchor};
  std::vector<std::pair<Bundle*, int>> missing;
  for (const int host : anchors) {
    Bundle& bundle = terms.bundles[host];
    for (const int node : FindDistantViews(bundle, search)) {
      if (!bundle.HasView(node)) missing.emplace_back(&bundle, node);
    }
  }
  const std::size_t count = std::min<std::size_t>(missing.size(), pass.max_views);
  for (std::size_t i = 0; i < count; ++i) {
    const auto [bundle, node] = missing[i * missing.size() / count];
    if (bundle->MatchView(node, estimate.world_from_node, pass.tolerance_px, match)) {
      bundle->views.back().weight = pass.weight;
    }
  }
}

}  // namespace flowslam::bundle_adjustment
