#pragma once

#include <functional>

#include "flowslam/flow_estimator.h"

namespace flowslam {

struct UncertaintyRequest {
  const Frame& first;
  const Frame& second;
  Grid grid;
  const FlowResult& flow;  ///< On `grid`, with `valid` filled in.
  /// Runs the configured FlowEstimator from the second frame to the first, on `grid`.
  std::function<FlowResult()> estimate_backward;
  std::optional<Camera> camera = {};
  std::uint64_t seed = 0;
};

struct UncertaintyResult {
  cv::Mat3f information;  ///< On the grid: (xx, xy, yy) in 1 / px^2, positive definite.
};

class UncertaintyModel : public Plugin {
 public:
  static constexpr const char* kKind = "uncertainty";

  virtual UncertaintyResult Estimate(const UncertaintyRequest& request) = 0;
};

/// The deviation of a match about which nothing is known.
inline constexpr float kLargestSigmaPx = 30;

inline cv::Vec3f IsotropicInformation(float sigma_px) {
  return {1 / (sigma_px * sigma_px), 0, 1 / (sigma_px * sigma_px)};
}

/// Turns a covariance (xx, xy, yy) into information, and back.
inline cv::Vec3f InvertSymmetric(const cv::Vec3f& matrix) {
  const double determinant = double{matrix[0]} * matrix[2] - double{matrix[1]} * matrix[1];
  return cv::Vec3f(matrix[2], -matrix[1], matrix[0]) / determinant;
}

inline Eigen::Matrix2d SymmetricMatrix(const cv::Vec3f& entries) {
  Eigen::Matrix2d matrix;
  matrix << entries[0], entries[1], entries[1], entries[2];
  return matrix;
}

}  // namespace flowslam
