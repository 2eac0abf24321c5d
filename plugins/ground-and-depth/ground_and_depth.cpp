#include "flowslam/toolkit/scale_cues/cue_filter.h"
#include "flowslam/toolkit/scale_cues/depth_ratio.h"
#include "flowslam/toolkit/scale_cues/road.h"
#include "height_tracker.h"

namespace flowslam::ground_and_depth {

/// Section V: scale from the ground's distance and from the ratio of consecutive depth maps.
class GroundAndDepth : public ScaleEstimator {
 public:
  struct Options {
    double camera_height_m = 0;
    std::string vehicle = "any";
    std::string ground_fit = "photometric";
    std::string fusion = "weighted";

    void Declare(ParameterList& list) {
      list.Add("camera_height_m", camera_height_m, {0, 1e4},
               "Above the ground. With 0 the scale is consistent but arbitrary");
      list.Add("vehicle", vehicle, {"any", "ground", "aerial"},
               "ground keeps its height, and needs it. aerial has it at the start only. any is "
               "ground if a height is given");
      scale_cues::DeclareGroundFit(list, ground_fit);
      list.Add("fusion", fusion, {"weighted", "average"},
               "Weigh the cues by their uncertainty, or take the paper's median and average");
    }
  };

  explicit GroundAndDepth(Options options)
      : options_(std::move(options)),
        road_(options_.camera_height_m, options_.ground_fit),
        height_tracker_(options_.camera_height_m) {
    if (options_.vehicle == "ground" && options_.camera_height_m == 0) {
      throw InputError(
          "a ground vehicle's scale needs the camera's height: set scale.camera_height_m");
    }
  }

  ScaleResult Estimate(const ScaleRequest& request) override {
    const bool weighted = options_.fusion == "weighted";
    const auto by_depth = scale_cues::DepthRatio(request, weighted);
    if (options_.vehicle == "aerial") return height_tracker_.Update(request, by_depth);
    if (options_.camera_height_m == 0) return {by_depth, "depth", false, {}, by_depth, {}};

    const auto by_ground = road_.Measure(request);
    ScaleResult result{.estimate = by_ground ? by_ground : by_depth,
                       .source = by_ground ? "ground" : "depth",
                       .metric = road_.EverFound(),
                       .absolute = by_ground,
                       .relative = by_depth,
                       .doubt = road_.Doubt(),
                       .needs_lens = true,
                       .up = road_.Up()};
    log_variance_ = by_depth ? log_variance_ + by_depth->log_variance
                             : by_ground.value_or(ScaleCue()).log_variance;
    if (by_ground && by_depth) {
      result.estimate = weighted ? Filter(*by_depth, *by_ground)
                                 : ScaleCue{(by_depth->scale + by_ground->scale) / 2,
                                            by_ground->log_variance / 4};
      result.source = "ground+depth";
    }
    return result;
  }

 private:
  /// Depth is precise but drifts, and the ground is noisy and at times wrong, but does not drift.
  ScaleCue Filter(const ScaleCue& by_depth, const ScaleCue& by_ground) {
    const ScaleCue filtered = scale_cues::UpdateWithCue({by_depth.scale, log_variance_}, by_ground);
    log_variance_ = filtered.log_variance;
    return filtered;
  }

  Options options_;
  scale_cues::Road road_;
  HeightTracker height_tracker_;
  double log_variance_ = 1;  ///< Of the previous depth's scale.
};

}  // namespace flowslam::ground_and_depth

FLOWSLAM_PLUGIN(flowslam::ground_and_depth::GroundAndDepth, "ground-and-depth", "1.0",
                "Scale from the ground and from consecutive depth maps")
