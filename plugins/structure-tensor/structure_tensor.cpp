#include <opencv2/imgproc.hpp>

#include "flowslam/uncertainty_model.h"

namespace flowslam {

/// The covariance of a Lucas-Kanade match: the image noise over the mean squared gradient.
class StructureTensor : public UncertaintyModel {
 public:
  struct Options {
    int window_px = 9;
    double noise_grey = 2;
    double min_sigma_px = 0.2;

    void Declare(ParameterList& list) {
      list.Add("window_px", window_px, {3, 51},
               "Side of the window over which gradients are averaged");
      list.Add("noise_grey", noise_grey, {0.1, 100},
               "Gradient, in grey levels a pixel, that gives a deviation of 1 px");
      list.Add("min_sigma_px", min_sigma_px, {0.01, 10}, "Deviation on the strongest texture");
    }
  };

  explicit StructureTensor(Options options) : options_(options) {}

  UncertaintyResult Estimate(const UncertaintyRequest& request) override {
    cv::Mat1f by_x;
    cv::Mat1f by_y;
    cv::Sobel(request.first.grey, by_x, CV_32F, 1, 0, 3, 1 / (8 * options_.noise_grey));
    cv::Sobel(request.first.grey, by_y, CV_32F, 0, 1, 3, 1 / (8 * options_.noise_grey));
    cv::Mat3f tensor;
    cv::merge(std::vector<cv::Mat>{by_x.mul(by_x), by_x.mul(by_y), by_y.mul(by_y)}, tensor);
    cv::blur(tensor, tensor, {options_.window_px, options_.window_px});

    cv::Mat3f information = SampleOnGrid(tensor, request.grid);
    const cv::Vec3f floor =
        InvertSymmetric(IsotropicInformation(static_cast<float>(options_.min_sigma_px)));
    for (cv::Vec3f& node : information) {
      node = InvertSymmetric(InvertSymmetric(node + IsotropicInformation(kLargestSigmaPx)) + floor);
    }
    information.setTo(IsotropicInformation(kLargestSigmaPx), request.flow.valid == 0);
    return {information};
  }

 private:
  Options options_;
};

}  // namespace flowslam

FLOWSLAM_PLUGIN(flowslam::StructureTensor, "structure-tensor", "1.0",
                "Certainty from the first image's gradients")
