#include "zoom.h"

#include <numeric>

#include "flowslam/linear_algebra.h"

namespace flowslam::bundle_adjustment {

ZoomEvidence TestForZoom(Bundle bundle, const Cameras& cameras, const LensChange& lens_sigmas,
                         const PointOptions& options) {
  ZoomEvidence evidence{bundle.host, bundle.host};
  for (const View& view : bundle.views) {
    evidence.first_node = std::min(evidence.first_node, view.node);
    evidence.last_node = std::max(evidence.last_node, view.node);
  }
  ReducedCost reduced = EliminateDepthsWithZooms(bundle, cameras, options);
  reduced.hessian.diagonal().tail<kLensSize>().array() += (lens_sigmas.array() + 1e-6).pow(-2);
  std::vector<int> others(reduced.gradient.size());
  std::iota(others.begin(), others.end(), 0);
  std::vector<int> zooms;
  for (int view = 0; view < std::ssize(bundle.views); ++view)
    zooms.push_back(kZoomingPoseSize * view + kPoseSize);
  for (const int zoom : zooms) std::erase(others, zoom);

  const Eigen::VectorXd step = SolveSemiDefinite(reduced.hessian, reduced.gradient);
  const Eigen::VectorXd gradient = reduced.gradient(others);
  const Eigen::VectorXd step_without = SolveSemiDefinite(reduced.hessian(others, others), gradient);
  const double cost_with = reduced.cost - step.dot(reduced.gradient);
  const double cost_without = reduced.cost - step_without.dot(gradient);
  // On footage with no zoom, the share of the cost that goes stays below two thirds of this.
  constexpr double kClearShare = 0.12;
  // A bundle with few sightings loses a large share by chance, so its cost counts as this much
  // more.
  constexpr double kCostOfChance = 20;
  evidence.log_zoom = step(zooms).cwiseAbs().maxCoeff();
  evidence.is_clear = cost_without - cost_with > kClearShare * (cost_without + kCostOfChance);
  return evidence;
}

// Within a zoom, the depths are made to fit a step forward, and a bundle may not tell the two
// apart. So the zoom may go on, to both sides of a clear one, until a bundle rules it out.
std::vector<double> ZoomSigmas(std::span<const ZoomEvidence> evidence, int steps) {
  constexpr double kHeldSigma = 1e-5;
  constexpr double kRuledOut = 0.005;
  std::vector<double> sigmas;
  const auto rules_out = [](const ZoomEvidence& bundle) {
    return !bundle.is_clear && !(bundle.log_zoom > kRuledOut);
  };
  for (auto first = evidence.begin(); first != evidence.end();) {
    const auto end = std::find_if(first + 1, evidence.end(), rules_out);
    const std::span stretch(std::exchange(first, end), end);
    if (std::ranges::none_of(stretch, &ZoomEvidence::is_clear)) continue;
    sigmas.resize(steps, kHeldSigma);
    for (const ZoomEvidence& bundle : stretch) {
      for (int step = bundle.first_node; step < bundle.last_node; ++step)
        sigmas[step] = std::max(sigmas[step], bundle.log_zoom);
    }
  }
  return sigmas;
}

}  // namespace flowslam::bundle_adjustment
