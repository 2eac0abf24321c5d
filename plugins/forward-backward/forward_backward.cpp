#include <opencv2/core.hpp>

#include "flowslam/uncertainty_model.h"

namespace flowslam {

/// A match is as uncertain as the backward flow misses its start. This runs the flow twice.
class ForwardBackward : public UncertaintyModel {
 public:
  struct Options {
    double min_sigma_px = 0.25;

    void Declare(ParameterList& list) {
      list.Add("min_sigma_px", min_sigma_px, {0.01, 10},
               "Deviation of a match that returns exactly");
    }
  };

  explicit ForwardBackward(Options options) : options_(options) {}

  UncertaintyResult Estimate(const UncertaintyRequest& request) override {
    const cv::Mat2f flow_in_nodes(request.flow.flow / request.grid.stride_px);
    const cv::Mat2f back =
        SampleAlongFlow(request.estimate_backward().flow, flow_in_nodes, cv::BORDER_REPLICATE);

    cv::Mat3f information(request.grid.Size(), IsotropicInformation(kLargestSigmaPx));
    for (int node = 0; node < request.grid.Count(); ++node) {
      if (request.flow.valid(node) == 0) continue;
      const double sigma_px =
          std::hypot(options_.min_sigma_px, cv::norm(request.flow.flow(node) + back(node)));
      information(node) =
          IsotropicInformation(std::min(static_cast<float>(sigma_px), kLargestSigmaPx));
    }
    return {information};
  }

 private:
  Options options_;
};

}  // namespace flowslam

FLOWSLAM_PLUGIN(flowslam::ForwardBackward, "forward-backward", "1.0",
                "Certainty from the disagreement of forward and backward flow")
