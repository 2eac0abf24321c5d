#include "flowslam/toolkit/opencv_flow.h"

namespace flowslam {

class Farneback : public FlowEstimator {
 public:
  struct Options {
    int levels = 5;
    int window_px = 15;

    void Declare(ParameterList& list) {
      list.Add("levels", levels, {1, 10}, "Of the pyramid, each half the size of the last");
      list.Add("window_px", window_px, {3, 99}, "Side of the averaging window");
    }
  };

  explicit Farneback(const Options& options)
      : method_(
            cv::FarnebackOpticalFlow::create(options.levels, 0.5, false, options.window_px, 3)) {}

  FlowResult Estimate(const FlowRequest& request) override {
    return RunOpenCvFlow(*method_, request);
  }

 private:
  cv::Ptr<cv::FarnebackOpticalFlow> method_;
};

}  // namespace flowslam

FLOWSLAM_PLUGIN(flowslam::Farneback, "farneback", "1.0",
                "OpenCV's polynomial expansion, after Farneback")
