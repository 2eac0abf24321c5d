#pragma once

#include "flowslam/depth_source.h"

namespace flowslam {

/// The map's inverse depth is about gain * (the source's + shift).
struct MapFit {
  double gain = 1;
  double shift = 0;
  double log_gain_variance = 0;  ///< At the typical depth of the nodes that both have.
  /// Of the map's inverse depth, as a line over the source's: its value at 0, and its slope.
  Eigen::Matrix2d covariance = Eigen::Matrix2d::Zero();
  double shift_share = 0;  ///< Of the source's spread.
};

/// The shifts of the keyframes so far, each as a share of its depth's spread. A network's is often
/// much the same from one frame to the next, and then says more than the source's own prior.
class ShiftHabit {
 public:
  void Add(double share);
  double Mean() const { return sum_ / count_; }
  /// `stated` is the source's, which counts as one more keyframe.
  double Sigma(double stated) const;

 private:
  double count_ = 1;
  double sum_ = 0;
  double squares_ = 0;
};

/// A robust fit over the nodes that both know. Nothing if they share too few.
std::optional<MapFit> FitToMap(const DepthResult& source, const DepthMap& map,
                               const ShiftHabit& habit = {});

/// The source's depth in the map's unit, with the fit's uncertainty added to each node's.
DepthMap Fitted(const DepthMap& source, const MapFit& fit);

/// Two depth maps of one frame and one unit, whose errors may be shared in any way. Each node is as
/// sure as the surer of the two, which alone counts where they disagree. `map` may be empty.
DepthMap MergeDepth(const DepthMap& map, const DepthMap& source);

}  // namespace flowslam
