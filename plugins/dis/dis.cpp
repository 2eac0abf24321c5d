#include "flowslam/toolkit/opencv_flow.h"

namespace flowslam {

/// Dense inverse search (Kroeger, Timofte, Dai and Van Gool).
class Dis : public FlowEstimator {
 public:
  struct Options {
    std::string preset = "medium";

    void Declare(ParameterList& list) {
      list.Add("preset", preset, {"ultrafast", "fast", "medium"}, "OpenCV's preset");
    }
  };

  explicit Dis(const Options& options)
      : method_(cv::DISOpticalFlow::create(
            options.preset == "medium" ? cv::DISOpticalFlow::PRESET_MEDIUM
            : options.preset == "fast" ? cv::DISOpticalFlow::PRESET_FAST
                                       : cv::DISOpticalFlow::PRESET_ULTRAFAST)) {}

  FlowResult Estimate(const FlowRequest& request) override {
    return RunOpenCvFlow(*method_, request);
  }

 private:
  cv::Ptr<cv::DISOpticalFlow> method_;
};

}  // namespace flowslam

FLOWSLAM_PLUGIN(flowslam::Dis, "dis", "1.0", "OpenCV's dense inverse search")
