#pragma once

#include <opencv2/core/types.hpp>
#include <optional>
#include <vector>

#include "flowslam/geometry.h"

namespace flowslam {

/// Looks at a path along the world axis on which it varies least, which is taken for the vertical,
/// or down the true vertical if that is known.
class MapView {
 public:
  explicit MapView(const std::vector<Eigen::Isometry3d>& path,
                   const std::optional<Eigen::Vector3d>& up = {});

  cv::Point2d Project(const Eigen::Isometry3d& pose) const {
    return {pose.translation().dot(Level(across_)), pose.translation().dot(Level(along_))};
  }
  std::vector<cv::Point2d> Project(const std::vector<Eigen::Isometry3d>& path) const;
  double Height(const Eigen::Isometry3d& pose) const { return pose.translation().dot(up_); }

  std::string AcrossName() const { return {"xyz"[across_]}; }
  std::string AlongName() const { return {"xyz"[along_]}; }

 private:
  /// A world axis, turned as little as makes it level.
  Eigen::Vector3d Level(int axis) const { return levelling_.col(axis); }

  Eigen::Matrix3d levelling_ = Eigen::Matrix3d::Identity();
  int across_;
  int along_;
  Eigen::Vector3d up_;
};

/// The poses of a path after a similarity.
std::vector<Eigen::Isometry3d> Transformed(const Similarity& target_from_source,
                                           std::vector<Eigen::Isometry3d> path);

}  // namespace flowslam
