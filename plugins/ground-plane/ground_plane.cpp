#include "flowslam/toolkit/scale_cues/road.h"

namespace flowslam {

class GroundPlane : public ScaleEstimator {
 public:
  struct Options {
    double camera_height_m = 0;
    std::string ground_fit = "photometric";

    void Declare(ParameterList& list) {
      list.Add("camera_height_m", camera_height_m, {0, 1e4}, "Above the ground. Required");
      scale_cues::DeclareGroundFit(list, ground_fit);
    }
  };

  explicit GroundPlane(const Options& options)
      : road_(options.camera_height_m, options.ground_fit) {
    if (options.camera_height_m == 0) {
      throw InputError("ground-plane needs the camera's height: set scale.camera_height_m");
    }
  }

  ScaleResult Estimate(const ScaleRequest& request) override {
    ScaleResult result;
    result.estimate = result.absolute = road_.Measure(request);
    result.source = "ground";
    result.metric = road_.EverFound();
    result.doubt = road_.Doubt();
    result.needs_lens = true;
    result.up = road_.Up();
    return result;
  }

 private:
  scale_cues::Road road_;
};

}  // namespace flowslam

FLOWSLAM_PLUGIN(flowslam::GroundPlane, "ground-plane", "1.0",
                "Each step's length from the ground alone")
