#include "view_weights.h"

#include <tbb/parallel_for_each.h>

#include "flowslam/statistics.h"

namespace flowslam::bundle_adjustment {

double WeighViews(const Terms& terms, const Estimate& estimate) {
  // Keeps the weights finite on exact matches.
  constexpr double kLeastNoise = 1e-3;
  // A view that the poses have been fitted to may look better than it is.
  constexpr double kLeastShareOfTypical = 0.3;
  const Cameras cameras{estimate.world_from_node, terms.velocities,
                        ChangedLens(terms.camera, estimate.lens), estimate.log_zooms};
  tbb::parallel_for_each(terms.bundles, [&](Bundle& bundle) {
    if (!bundle.views.empty()) MeasureNoise(bundle, cameras, terms.points);
  });
  std::vector<double> all;
  for (const Bundle& bundle : terms.bundles) {
    for (const View& view : bundle.views) all.push_back(view.noise);
  }
  const double typical = std::max(Median(all), kLeastNoise);
  for (Bundle& bundle : terms.bundles) {
    for (View* view : bundle.AllViews())
      view->noise = std::max(view->noise, kLeastShareOfTypical * typical);
  }
  return typical;
}

void DropWrongViews(const Terms& terms, double typical_noise) {
  constexpr double kMaxNoiseRatio = 30;
  for (Bundle& bundle : terms.bundles) {
    std::erase_if(bundle.views,
                  [&](const View& view) { return view.noise > kMaxNoiseRatio * typical_noise; });
  }
}

}  // namespace flowslam::bundle_adjustment
