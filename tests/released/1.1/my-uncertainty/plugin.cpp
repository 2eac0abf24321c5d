#include <flowslam/uncertainty_model.h>

/// The further a pixel moves, the less certain its match.
class MyUncertainty : public flowslam::UncertaintyModel {
 public:
  struct Options {
    double growth = 0.01;

    void Declare(flowslam::ParameterList& list) {
      list.Add("growth", growth, {0, 1}, "Deviation added for each pixel of flow");
    }
  };

  explicit MyUncertainty(Options options) : options_(options) {}

  flowslam::UncertaintyResult Estimate(const flowslam::UncertaintyRequest& request) override {
    cv::Mat3f information(request.grid.Size());
    for (int node = 0; node < request.grid.Count(); ++node) {
      const double sigma_px = request.flow.valid(node) != 0
                                  ? 0.2 + options_.growth * cv::norm(request.flow.flow(node))
                                  : flowslam::kLargestSigmaPx;
      information(node) = flowslam::IsotropicInformation(static_cast<float>(sigma_px));
    }
    return {information};
  }

 private:
  Options options_;
};

FLOWSLAM_PLUGIN(MyUncertainty, "my-uncertainty", "0.1", "Uncertainty that grows with the flow")
