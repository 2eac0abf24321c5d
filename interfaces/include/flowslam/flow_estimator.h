#pragma once

#include <any>
#include <optional>

#include "flowslam/frame.h"
#include "flowslam/grid.h"
#include "flowslam/plugin.h"

namespace flowslam {

/// The matching cost of the 5x5 displacements centred on each node's match.
struct CostSlices {
  static constexpr int kSide = 5;

  Grid grid;           ///< Need not be the flow's.
  double step_px = 1;  ///< Distance between neighbouring displacements.
  cv::Mat1f costs;     ///< A row a node, both in row-major order. 0 is alike, 1 is unrelated.
};

struct PrepareRequest {
  const Frame& frame;
  std::optional<Camera> camera = {};
  std::uint64_t seed = 0;
  /// A hint that the requests to come have a `tolerance_px`, and so may need less preparation.
  bool guided = false;
  int grid_stride_px = 0;  ///< A hint of the grid that those requests will have. 0 if not known.
};

struct PrepareResult {
  std::any cache;  ///< Whatever depends on one frame alone, such as its features.
};

struct FlowRequest {
  const Frame& first;
  const Frame& second;
  const PrepareResult& first_prepared;
  const PrepareResult& second_prepared;
  Grid grid;  ///< Where the flow is wanted.
  std::optional<Camera> camera = {};
  cv::Mat2f predicted_flow = {};  ///< On `grid`, from depth and recent motion. May be empty.
  std::uint64_t seed = 0;

  // Two hints with which a plugin may save time. It is free to ignore them.
  cv::Mat1b wanted = {};    ///< On `grid`: zero where the flow will not be read. May be empty.
  double tolerance_px = 0;  ///< Matches further from `predicted_flow` are not wanted. 0 is any.
};

/// The matrices have the size of the request's grid or of the image, which the core then samples.
struct FlowResult {
  cv::Mat2f flow;        ///< Pixel x of the first frame is seen at x + flow in the second.
  cv::Mat1b valid;       ///< Zero where the flow is a guess. Empty if all of it is valid.
  cv::Mat3f covariance;  ///< Optional: (xx, xy, yy) in px^2, as far as the estimator knows it.
  CostSlices slices;     ///< Optional.
};

class FlowEstimator : public Plugin {
 public:
  static constexpr const char* kKind = "flow";

  /// Called once a frame, possibly while other calls run.
  virtual PrepareResult Prepare(const PrepareRequest& /*request*/) const { return {}; }

  /// The frames need not be consecutive, nor in order.
  virtual FlowResult Estimate(const FlowRequest& request) = 0;

  /// Whether the request's two hints make Estimate many times quicker. If so, the frames between
  /// keyframes are matched at only a few hundred nodes. A frame that was prepared as `guided` is
  /// then prepared again if it turns out to need all of them.
  virtual bool IsQuickWhenGuided() const { return false; }
};

}  // namespace flowslam
