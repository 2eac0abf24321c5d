#pragma once

#include <optional>

#include "feature_pyramid.h"
#include "flow_field.h"
#include "flowslam/flow_estimator.h"
#include "kernels/aggregation.h"

namespace flowslam::dcflow {

/// The truncated L2 cost of a match's distance from its epipolar line.
struct EpipolarTerm {
  Eigen::Matrix3d fundamental = Eigen::Matrix3d::Zero();
  double weight = 0;  ///< The cost at the truncation, in units of 1 - f1.f2.
  double truncation_px = 1;

  EpipolarTerm Reversed() const { return {fundamental.transpose(), weight, truncation_px}; }
};

/// Discrete matching in one direction at one level of the pyramid. It keeps its memory from one
/// call to the next.
class LevelMatcher {
 public:
  /// For each node of `grid`, the best of the `side` x `side` displacements round `centres`, after
  /// semi-global aggregation and to a fraction of a cell.
  FlowField Match(const FeatureLevel& first, const FeatureLevel& second, const Grid& grid,
                  const cv::Mat2f& centres, int side, const EpipolarTerm& epipolar,
                  const Penalties& penalties);

  /// The aggregated costs round the valid matches of the last call.
  CostSlices Slices(const FlowField& field, int cell_px) const;

 private:
  const Cost* Sums(int node) const {
    return sums_.data() + static_cast<std::ptrdiff_t>(node) * side_ * side_;
  }
  cv::Vec2f BestDisplacement(int node);

  int side_ = kBlockSide;
  std::vector<Cell> offsets_;
  std::vector<Cell> best_;
  std::vector<std::uint8_t> grey_;
  std::vector<Cost> costs_;
  std::vector<Cost> sums_;
};

/// At each node, the flow of the candidate field whose features agree best in its neighbourhood.
cv::Mat2f ChooseCentres(const FeatureLevel& first, const FeatureLevel& second, const Grid& grid,
                        const std::vector<cv::Mat2f>& candidates);

}  // namespace flowslam::dcflow
