#include "core/pipeline/contracts.h"

#include <fmt/core.h>

#include <opencv2/core.hpp>

#include "flowslam/linear_algebra.h"

namespace flowslam {
namespace {

// No image is this large, and coordinates far beyond it would overflow an index.
constexpr double kLargestValue = 1e6;

void RequireSize(const char* what, cv::Size size, cv::Size expected) {
  if (size == expected) return;
  throw ContractViolation("size", fmt::format("{} is {}x{}, not {}x{}", what, size.width,
                                              size.height, expected.width, expected.height));
}

void RequireCount(const char* what, std::size_t count, std::size_t expected) {
  if (count != expected) {
    throw ContractViolation("size",
                            fmt::format("{} has {} entries, not {}", what, count, expected));
  }
}

void RequireFinite(const char* what, bool finite) {
  if (!finite) {
    throw ContractViolation("finite",
                            fmt::format("{} holds a NaN, an infinity or an absurd value", what));
  }
}

bool AllBelow(const cv::Mat& values, float bound) {
  int beyond = 0;
  for (int row = 0; row < values.rows; ++row) {
    for (const float value : std::span(values.ptr<float>(row),
                                       static_cast<std::size_t>(values.cols) * values.channels())) {
      beyond |= static_cast<int>(!(std::abs(value) < bound));
    }
  }
  return beyond == 0;
}

bool AllFinite(const cv::Mat& values) {
  return AllBelow(values, std::numeric_limits<float>::infinity());
}

void RequirePose(const char* what, const Eigen::Isometry3d& pose) {
  RequireFinite(what, pose.matrix().allFinite());
  if (!pose.linear().isUnitary(1e-4) || pose.linear().determinant() < 0) {
    throw ContractViolation("pose", fmt::format("the rotation of {} is not a rotation", what));
  }
}

void RequirePositive(const char* what, double value) {
  RequireFinite(what, std::isfinite(value));
  if (value <= 0) throw ContractViolation("positive", fmt::format("{} is {}", what, value));
}

void RequireSemiDefinite(const char* what, const Matrix6d& matrix) {
  RequireFinite(what, matrix.allFinite());
  if (!IsSemiDefinite(matrix)) {
    throw ContractViolation("positive-definite", fmt::format("{} has a negative eigenvalue", what));
  }
}

void RequireSimilarities(const char* what, const std::vector<Similarity>& poses) {
  for (const Similarity& pose : poses) {
    RequirePose(what, pose.rigid);
    RequirePositive(fmt::format("the scale of {}", what).c_str(), pose.scale);
  }
}

}  // namespace

void CheckResult(const FlowRequest& request, const FlowResult& result) {
  for (const auto& [what, values] : {std::pair<const char*, cv::Mat>{"the flow", result.flow},
                                     {"the validity", result.valid},
                                     {"the covariance", result.covariance}}) {
    const bool omitted = values.empty() && !result.flow.empty();
    if (!omitted && values.size() != request.first.grey.size()) {
      RequireSize(what, values.size(), request.grid.Size());
    }
  }
  RequireFinite("the flow", AllBelow(result.flow, kLargestValue));
  RequireFinite("the covariance", AllFinite(result.covariance));
  if (result.slices.costs.empty()) return;
  RequireSize("the matrix of cost slices", result.slices.costs.size(),
              {CostSlices::kSide * CostSlices::kSide, result.slices.grid.Count()});
  RequireFinite("a cost slice", AllFinite(result.slices.costs));
  RequirePositive("the slices' step",
                  std::min<double>(result.slices.step_px, result.slices.grid.stride_px));
}

void CheckResult(const UncertaintyRequest& request, const UncertaintyResult& result) {
  RequireSize("the information", result.information.size(), request.grid.Size());
  RequireFinite("the information", AllFinite(result.information));
  for (int row = 0; row < request.grid.rows; ++row) {
    for (int col = 0; col < request.grid.cols; ++col) {
      const Eigen::Matrix2d information = SymmetricMatrix(result.information(row, col));
      if (information(0, 0) > 0 && information.determinant() > 0) continue;
      throw ContractViolation("positive-definite",
                              fmt::format("the information at node ({}, {}) is not", col, row));
    }
  }
}

void CheckResult(const SolverRequest& request, const SolverResult& result) {
  if (result.label == TwoViewLabel::kFailed) return;
  RequireCount("the list of inliers", result.inliers.size(), request.matches.size());
  RequireFinite("the fundamental matrix", result.fundamental.allFinite());
  RequirePose("the relative pose", result.second_from_first);
  RequireSemiDefinite("the pose's covariance", result.covariance);
  const double expected = result.label == TwoViewLabel::kRotationOnly ? 0 : 1;
  if (const double length = result.second_from_first.translation().norm();
      std::abs(length - expected) > 1e-4) {
    throw ContractViolation("pose",
                            fmt::format("the translation has length {}, not {}", length, expected));
  }
}

void CheckResult(const ScaleRequest& /*request*/, const ScaleResult& result) {
  for (const auto& cue : {result.estimate, result.absolute, result.relative}) {
    if (!cue) continue;
    RequirePositive("the scale", cue->scale);
    RequirePositive("the scale's variance", cue->log_variance);
  }
  RequireFinite("the height", std::isfinite(result.height.value_or(0)));
}

void CheckResult(const RefineRequest& request, const RefineResult& result) {
  const int latest = request.keyframe.node;
  if (std::ssize(result.world_from_node) > latest + 1) {
    RequireCount("the list of poses", result.world_from_node.size(), latest + 1);
  }
  RequireSimilarities("a refined pose", result.world_from_node);
  for (const int node : result.forget) {
    if (node >= 0 && node <= latest) continue;
    throw ContractViolation("nodes", fmt::format("it forgets node {}, of 0 to {}", node, latest));
  }
}

void CheckResult(const RefineRunRequest& request, const RefineRunResult& result) {
  if (!result.world_from_node.empty()) {
    RequireCount("the list of poses", result.world_from_node.size(),
                 request.graph.world_from_node.size());
  }
  RequireSimilarities("a refined pose", result.world_from_node);
  if (!result.lens) return;
  const LensEstimate& lens = *result.lens;
  RequireFinite("the lens", lens.camera.Matrix().allFinite() &&
                                std::isfinite(lens.Distortion(1) + lens.readout +
                                              lens.TangentialShift({1, 1}).sum()));
  RequirePositive("the focal length", std::min(lens.camera.fx, lens.camera.fy));
  for (const auto& [sigma, determined] : {lens.focal, lens.centre[0], lens.centre[1],
                                          lens.distortion[0], lens.distortion[1], lens.shutter}) {
    RequireFinite("the lens's certainty", std::isfinite(sigma + determined));
  }
}

void CheckQuery(const MatchQuery& query, const Grid& grid) {
  if (!query.wanted.empty()) {
    RequireSize("the mask of wanted nodes", query.wanted.size(), grid.Size());
  }
  if (!query.depth.Empty()) {
    for (const cv::Size size :
         {query.depth.grid.Size(), query.depth.inverse_depth.size(), query.depth.variance.size()}) {
      RequireSize("the depth for a prediction", size, grid.Size());
    }
    RequireFinite("the depth for a prediction", AllFinite(query.depth.inverse_depth));
  }
  RequirePose("a predicted pose", query.second_from_first);
  RequireFinite("the tolerance", std::isfinite(query.tolerance_px));
}

void CheckResult(const LoopRequest& request, const LoopResult& result) {
  for (const PoseEdge& loop : result.loops) {
    const auto [low, high] = std::minmax(loop.first, loop.second);
    if (low < 0 || low == high || high > request.keyframe.node) {
      throw ContractViolation("nodes", fmt::format("a loop joins nodes {} and {}, of 0 to {}",
                                                   loop.first, loop.second, request.keyframe.node));
    }
    RequirePose("a loop", loop.first_from_second.rigid);
    RequirePositive("a loop's scale", loop.first_from_second.scale);
    RequireSemiDefinite("a loop's information", loop.information);
    RequireFinite("a loop's scale information", std::isfinite(loop.log_scale_information));
  }
}

void CheckResult(const GraphRequest& request, const GraphResult& result) {
  RequireCount("the list of poses", result.world_from_node.size(),
               request.graph.world_from_node.size());
  RequireCount("the list of loop weights", result.loop_weights.size(), request.graph.loops.size());
  RequireSimilarities("an optimised pose", result.world_from_node);
  for (const double weight : result.loop_weights) {
    RequireFinite("a loop's weight", weight >= 0 && weight <= 1);
  }
}

}  // namespace flowslam
