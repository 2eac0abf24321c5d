#pragma once

#include <optional>
#include <span>
#include <vector>

#include "flowslam/geometry.h"
#include "flowslam/plugin.h"

namespace flowslam {

/// Flow is defined at a pixel, so all of a match's error is in `second`.
struct Match {
  Eigen::Vector2d first;
  Eigen::Vector2d second;
  Eigen::Matrix2d information;
};

enum class TwoViewLabel { kGeneral, kPlanar, kRotationOnly, kFailed };

struct SolverRequest {
  std::span<const Match> matches;
  Camera camera;
  std::uint64_t seed = 0;
  /// From recent motion. It tells apart the two poses that a plane allows.
  std::optional<Eigen::Isometry3d> predicted_second_from_first = {};
};

/// With kFailed, the other fields are ignored.
struct SolverResult {
  TwoViewLabel label = TwoViewLabel::kFailed;
  Eigen::Matrix3d fundamental = Eigen::Matrix3d::Zero();
  /// The translation has length 1, or 0 with kRotationOnly.
  Eigen::Isometry3d second_from_first = Eigen::Isometry3d::Identity();
  Matrix6d covariance = Matrix6d::Zero();
  std::vector<bool> inliers;  ///< One flag a match.
};

class FundamentalSolver : public Plugin {
 public:
  static constexpr const char* kKind = "solver";

  virtual SolverResult Solve(const SolverRequest& request) = 0;
};

}  // namespace flowslam
