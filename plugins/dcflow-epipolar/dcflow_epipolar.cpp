#include <tbb/parallel_invoke.h>

#include <opencv2/imgproc.hpp>

#include "epipolar_guide.h"
#include "flowslam/flow_estimator.h"
#include "guided_matching.h"
#include "interpolation.h"
#include "patch_alignment.h"
#include "pyramid_search.h"
#include "refinement.h"

namespace flowslam::dcflow {

/// DCFlow (Xu, Ranftl and Koltun) with the epipolar cost of section III-A.
class DcflowEpipolar : public FlowEstimator {
 public:
  struct Options {
    std::filesystem::path weights;
    int reach_px = 240;
    double epipolar_weight = 0.2;
    double epipolar_truncation_px = 6;
    int adjacent_penalty = 7;
    int jump_penalty = 200;

    void Declare(ParameterList& list) {
      list.Add("weights", weights,
               "Feature network: ours, or DCFlow's .caffemodel. Built in if empty");
      list.Add("reach_px", reach_px, {24, 480}, "Largest displacement searched");
      list.Add("epipolar_weight", epipolar_weight, {0, 4},
               "Cost of a match far from its epipolar line, in units of 1 - f1.f2. 0 is off");
      list.Add("epipolar_truncation_px", epipolar_truncation_px, {0.5, 100},
               "Distance from the line at which that cost stops growing");
      list.Add("adjacent_penalty", adjacent_penalty, {0, 1000},
               "P1 of semi-global matching, where unrelated features cost 127");
      list.Add("jump_penalty", jump_penalty, {0, 2000}, "P2 of semi-global matching");
    }
  };

  explicit DcflowEpipolar(Options options)
      : options_(std::move(options)), network_(LoadNetwork(options_.weights)) {}

  PrepareResult Prepare(const PrepareRequest& request) const override {
    if (request.guided) return {Prepared{.packed = PackForRefinement(request.frame.grey)}};
    return {PrepareForSearch(request.frame, CellPxFor(request.grid_stride_px))};
  }

  FlowResult Estimate(const FlowRequest& request) override {
    const auto& first = std::any_cast<const Prepared&>(request.first_prepared.cache);
    const auto& second = std::any_cast<const Prepared&>(request.second_prepared.cache);
    if (SuitsGuidedMatching(request)) return MatchGuided(first.packed, second.packed, request);
    const int cell_px = CellPxFor(request.grid.stride_px);
    return Search(first.HasFeatures(cell_px) ? first : PrepareForSearch(request.first, cell_px),
                  second.HasFeatures(cell_px) ? second : PrepareForSearch(request.second, cell_px),
                  request);
  }

  bool IsQuickWhenGuided() const override { return true; }

 private:
  /// A step in grey of this much between two nodes may be the border of an object.
  static constexpr int kEdgeGrey = 10;

  struct Prepared {
    FeaturePyramid pyramid;  ///< Empty if only guided matching was expected.
    Corners corners;
    cv::Mat1i packed;

    bool HasFeatures(int cell_px) const {
      return !pyramid.empty() && pyramid[0].cell_px == cell_px;
    }
  };

  Prepared PrepareForSearch(const Frame& frame, int cell_px) const {
    Prepared prepared;
    tbb::parallel_invoke(
        [&] {
          prepared.pyramid = ComputeFeatures(network_, frame, cell_px);
          if (options_.epipolar_weight > 0) prepared.corners = DetectCorners(prepared.pyramid);
        },
        [&] { prepared.packed = PackForRefinement(frame.grey); });
    return prepared;
  }

  FlowResult Search(const Prepared& first, const Prepared& second, const FlowRequest& request) {
    const auto guide = [&](const FlowField& rough) -> EpipolarTerm {
      const auto fundamental =
          EstimateGuide(first.corners, second.corners, rough.grid, rough.flow, request.seed);
      if (!fundamental) return {};
      return {*fundamental, options_.epipolar_weight, options_.epipolar_truncation_px};
    };
    const int cell_px = first.pyramid[0].cell_px;
    const bool interpolate = request.grid.stride_px < cell_px;
    auto [matches, slices] =
        search_.Run({first.pyramid,
                     second.pyramid,
                     request.first.grey.size(),
                     std::max(1, request.grid.stride_px / cell_px),
                     interpolate,
                     options_.reach_px,
                     {options_.adjacent_penalty, options_.jump_penalty, kEdgeGrey},
                     {request.grid, request.predicted_flow, {}},
                     guide});
    // Interpolation weeds out chance matches in its own way, and needs all the others.
    const AlignmentErrors errors =
        RefineMatches(first.packed, second.packed, !interpolate, matches);

    if (interpolate) {
      FlowResult dense = Densify(request.first, request.second, matches, errors);
      dense.slices = slices;
      return dense;
    }
    return {Regrid(matches.flow, matches.grid, request.grid, cv::INTER_LINEAR),
            Regrid(matches.valid, matches.grid, request.grid, cv::INTER_NEAREST),
            Regrid(errors.covariance, matches.grid, request.grid, cv::INTER_NEAREST), slices};
  }

  Options options_;
  Network network_;
  PyramidSearch search_;
};

}  // namespace flowslam::dcflow

FLOWSLAM_PLUGIN(flowslam::dcflow::DcflowEpipolar, "dcflow-epipolar", "1.0",
                "Learned features, an epipolar cost and semi-global matching")
