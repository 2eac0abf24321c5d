#pragma once

#include "options.h"
#include "terms.h"

namespace flowslam::bundle_adjustment {

/// One round of matching each anchor's points in other anchors, far from it in time.
struct DistantPass {
  int views_per_anchor = 0;  ///< The best so many are chosen, and matched if not yet there.
  int max_views = 0;         ///< In the whole run.
  double tolerance_px = 0;   ///< As in MatchQuery.
  double weight = 1;         ///< As in View.
};

/// The first pass searches the whole image, since the drift is not known. Once the poses have been
/// adjusted to its views, the second looks near the prediction. That is quicker, and finds twice as
/// many of the points.
std::vector<DistantPass> DistantPasses(const Options& options);

/// Adds the views to the bundles of `terms`. Where the graph has closed a loop, its two ends now
/// overlap, and so are among them.
void AddDistantViews(const DistantPass& pass, const std::vector<int>& anchors, const Terms& terms,
                     const Estimate& estimate, const MatchService& match);

}  // namespace flowslam::bundle_adjustment
