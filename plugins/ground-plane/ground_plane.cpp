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

  explicit GroundPlane(Options options) : options_(std::move(options)) {
    if (options_.camera_height_m == 0) {
      throw InputError("ground-plane needs the camera's height: set scale.camera_height_m");
    }
  }

  ScaleResult Estimate(const ScaleRequest& request) override {
    ScaleResult result;
    result.estimate = result.absolute =
        options_.ground_fit == "plane"
            ? scale_cues::RoadFromPoints(request, options_.camera_height_m)
            : scale_cues::RoadFromImages(request, options_.camera_height_m, {});
    result.source = "ground";
    result.metric = seen_ground_ = seen_ground_ || result.estimate.has_value();
    return result;
  }

 private:
  Options options_;
  bool seen_ground_ = false;
};

}  // namespace flowslam

FLOWSLAM_PLUGIN(flowslam::GroundPlane, "ground-plane", "1.0",
                "Each step's length from the ground alone")
