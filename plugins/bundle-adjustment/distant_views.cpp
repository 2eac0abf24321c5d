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
  // Without the lens, a wide view from the same stretch of the path adds more bias than it removes
  // drift.
  const int least_gap = terms.lens_is_determined ? 8 : 30;
  const OverlapSearch search{anchors, estimate.world_from_node, terms.camera, least_gap,
                             pass.views_per_anchor};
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
