#include <tbb/parallel_for.h>

#include <opencv2/imgproc.hpp>

#include "flowslam/error.h"
#include "slice_fit.h"

namespace flowslam::gaussian_fit {

/// Section III-B: the negative logarithm of a Gaussian, fitted to the cost round each match.
class GaussianFit : public UncertaintyModel {
 public:
  struct Options {
    double cost_scale = 400;
    double max_cost_rise = 0.3;
    double min_sigma_px = 0.05;
    std::string terms = "both";

    void Declare(ParameterList& list) {
      list.Add("cost_scale", cost_scale, {0.1, 1e6},
               "Squared Mahalanobis distance of a rise in cost of 1");
      list.Add("max_cost_rise", max_cost_rise, {0, 10},
               "Cells that cost this much more than the match are left out of the fit");
      list.Add("min_sigma_px", min_sigma_px, {0.01, 10}, "Deviation added to every match");
      list.Add("terms", terms, {"both", "cost", "flow"},
               "The covariances that are summed: the fit to the cost, which is the paper's, and "
               "the flow plugin's own, which dcflow-epipolar gets from aligning each patch");
    }
  };

  explicit GaussianFit(Options options) : options_(std::move(options)) {}

  UncertaintyResult Estimate(const UncertaintyRequest& request) override {
    const FlowResult& flow = request.flow;
    const cv::Mat3f covariance = SumOfTerms(request);
    const cv::Vec3f floor =
        InvertSymmetric(IsotropicInformation(static_cast<float>(options_.min_sigma_px)));
    cv::Mat3f information(request.grid.Size(), IsotropicInformation(kLargestSigmaPx));
    for (int node = 0; node < request.grid.Count(); ++node) {
      if (flow.valid(node) != 0) information(node) = InvertSymmetric(covariance(node) + floor);
    }
    return {information};
  }

 private:
  cv::Mat3f SumOfTerms(const UncertaintyRequest& request) const {
    const cv::Mat3f& own = request.flow.covariance;
    if (options_.terms == "flow" && own.empty()) {
      throw InputError("the flow plugin gives no covariance; set uncertainty.terms to cost");
    }
    if (options_.terms == "cost" || own.empty()) return FitToCost(request);
    // A covariance that comes without costs is the estimator's whole answer.
    if (options_.terms == "flow" || request.flow.slices.costs.empty()) return own;
    return own + FitToCost(request);
  }

  cv::Mat3f FitToCost(const UncertaintyRequest& request) const {
    if (!request.flow.slices.costs.empty()) return FitAll(request.flow.slices, request.grid);
    // A patch's correlation falls off much faster than an aggregated cost rises.
    constexpr double kLocalVarianceFactor = 10;
    return FitAll(LocalSlices(request), request.grid) * kLocalVarianceFactor;
  }

  /// As in the paper, it is the covariances that are resized, and they grow with the step squared.
  cv::Mat3f FitAll(const CostSlices& slices, const Grid& grid) const {
    const double information_per_cost = options_.cost_scale / (slices.step_px * slices.step_px);
    cv::Mat3f covariance(slices.grid.Size());
    tbb::parallel_for(0, slices.grid.Count(), [&](int node) {
      const cv::Vec3f fit =
          FitSlice(slices.costs[node], static_cast<float>(options_.max_cost_rise));
      covariance(node) =
          InvertSymmetric(fit * information_per_cost + IsotropicInformation(kLargestSigmaPx));
    });
    return Regrid(covariance, slices.grid, grid, cv::INTER_NEAREST);
  }

  Options options_;
};

}  // namespace flowslam::gaussian_fit

FLOWSLAM_PLUGIN(flowslam::gaussian_fit::GaussianFit, "gaussian-fit", "1.0",
                "A bivariate Gaussian fitted to each match's cost")
