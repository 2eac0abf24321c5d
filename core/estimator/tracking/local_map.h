#pragma once

#include <list>

#include "config/core_options.h"
#include "flowslam/refiner.h"
#include "handover/tracked_frame.h"
#include "matching/corners.h"
#include "tracking/picture_quality.h"

namespace flowslam {

/// A keyframe that frames can be matched with.
struct Host {
  int node = 0;
  PreparedFrame frame;
  bool is_prepared = true;    ///< False once its features have been dropped to save memory.
  DepthMap depth;             ///< In its own unit. May be empty.
  double plane_variance = 0;  ///< As in HostMatches.
  Similarity world_from_camera;
  /// The sum of the variances of the steps that led here, as an angle of view. Two hosts are as
  /// uncertain beside each other as their sums differ.
  double drift_variance = 0;
  std::vector<cv::Point> points;  ///< The nodes at which frames between keyframes are matched.
  double inverse_depth = 0;       ///< The median of its depth map, or 0.
  double near_inverse_depth = 0;  ///< A tenth of its depth map is nearer than this.
  double sharpness = 0;
  Eigen::Vector3d turn_per_frame = Eigen::Vector3d::Zero();
  std::optional<CornerSet> corners;  ///< Found when they are first needed.
  DepthMap measured_depth = {};      ///< As in RefineRequest.

  /// Sets the depth, and the two figures that sum it up.
  void SetDepth(DepthMap better);
  /// Where a point is seen after a motion, if it is in view and about as large as it was.
  std::optional<Eigen::Vector2d> PixelOf(cv::Point point, const Grid& grid, const Camera& camera,
                                         const Eigen::Isometry3d& camera_from_host) const;
};

/// The latest keyframes, and a spread of older views. The world's unit is the latest one's.
class LocalMap {
 public:
  LocalMap(const OdometryOptions& options, const Grid& grid);

  bool Empty() const { return hosts_.empty(); }
  /// False if it is to be the latest keyframe alone.
  bool HoldsSeveral() const { return capacity_ > 1; }
  /// The latest keyframe, with which each frame is matched first.
  Host& Reference() { return hosts_.back(); }
  const Host& Reference() const { return hosts_.back(); }
  std::list<Host>& Hosts() { return hosts_; }
  /// The reference, and then the others by how like their view is to this one.
  std::vector<Host*> NearestTo(const Eigen::Isometry3d& world_from_camera, std::size_t count);

  // These place a keyframe beside the reference, but do not add it.
  Host HostOf(const NewKeyframe& keyframe) const;
  Host HostOf(const RecalledKeyframe& keyframe) const;

  /// Makes a keyframe the reference. After a break, the others are forgotten.
  void Add(const NewKeyframe& keyframe);
  /// Adds a keyframe from long ago.
  Host& Recall(Host earlier) { return hosts_.emplace_front(std::move(earlier)); }

  /// The reference stays where it is, and the others move beside it.
  void ApplyRefinement(const RefineResult& refined);

 private:
  Host Describe(const PreparedFrame& frame, const DepthMap& depth) const;
  void ForgetMostRedundant();

  const int capacity_;
  const int points_;
  const Grid grid_;
  std::vector<double> drift_variances_;  ///< As in Host, for every keyframe that there has been.
  std::list<Host> hosts_;  ///< In the order of their nodes, but for those that were recalled.
};

}  // namespace flowslam
