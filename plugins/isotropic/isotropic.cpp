#include "flowslam/uncertainty_model.h"

namespace flowslam {

class Isotropic : public UncertaintyModel {
 public:
  struct Options {
    double sigma_px = 0.5;

    void Declare(ParameterList& list) {
      list.Add("sigma_px", sigma_px, {0.01, 10}, "Deviation of every valid match");
    }
  };

  explicit Isotropic(Options options) : options_(options) {}

  UncertaintyResult Estimate(const UncertaintyRequest& request) override {
    cv::Mat3f information(request.grid.Size(), IsotropicInformation(kLargestSigmaPx));
    information.setTo(IsotropicInformation(static_cast<float>(options_.sigma_px)),
                      request.flow.valid);
    return {information};
  }

 private:
  Options options_;
};

}  // namespace flowslam

FLOWSLAM_PLUGIN(flowslam::Isotropic, "isotropic", "1.0", "The same round Gaussian for every match")
