#include "contracts/rules.h"
#include <fmt/core.h>
#include <span>
#include "flowslam/linear_algebra.h"

namespace flowslam::checked {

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

}  // namespace flowslam::checked
