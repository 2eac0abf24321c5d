#include "sliding_window.h"
#include "whole_run.h"

namespace flowslam::bundle_adjustment {

class BundleAdjustment : public Refiner {
 public:
  using Options = bundle_adjustment::Options;

  explicit BundleAdjustment(const Options& options) : options_(options), window_(options) {}

  RefineResult Refine(const RefineRequest& request) override {
    RefineResult result{window_.Add(request)};
    const Measurements& measured = window_.Measured();
    if (!measured.lens.Lens().isZero(0))
      result.lens = ChangedLens(request.camera, measured.lens.Lens());
    if (!measured.bundles.empty() && !measured.bundles.back().views.empty()) {
      result.depth_correction = measured.bundles.back().Correction(request.camera, options_.points);
    }
    // No keyframe to come is a neighbour of this one.
    const int done = request.keyframe.node - options_.neighbours - 1;
    const std::vector<int>& anchors = measured.anchors;
    if (done >= 0 && !std::binary_search(anchors.begin(), anchors.end(), done)) {
      result.forget = {done};
    }
    return result;
  }

  RefineRunResult RefineRun(const RefineRunRequest& request) override {
    const Measurements& measured = window_.Measured();
    if (!options_.whole_run || measured.bundles.empty()) return {};
    return AdjustWholeRun(request, measured, options_);
  }

  bool UsesImu() const override { return true; }
  bool UsesMeasuredDepth() const override { return true; }
  bool UsesPositionPriors() const override { return options_.whole_run; }

 private:
  const Options options_;
  SlidingWindow window_;
};

}  // namespace flowslam::bundle_adjustment

FLOWSLAM_PLUGIN(flowslam::bundle_adjustment::BundleAdjustment, "bundle-adjustment", "1.0",
                "Poses, depths and the lens from many views, in a window and over the whole run")
