#pragma once

#include <deque>

#include "flowslam/results.h"

namespace flowslam {

/// Replaces all the points in each cube of a lattice by their weighted mean.
class VoxelMerger {
 public:
  explicit VoxelMerger(double side) : side_(side) {}

  void Add(const Eigen::Vector3d& position, const Eigen::Vector3f& normal, const cv::Vec3b& bgr,
           double weight);

  /// Appends one point for each cube, in the order that the cubes were first filled.
  void AppendTo(std::vector<MapPoint>& points, int piece) const;

 private:
  struct Voxel {
    Eigen::Vector3f position;  ///< It stays in its cube, and so is its own key.
    Eigen::Vector3f normal;
    float weight = 0;
    cv::Vec3b bgr;
  };

  Eigen::Array3d Cube(const Eigen::Vector3f& position) const {
    return (position.cast<double>().array() / side_).floor();
  }
  int& Slot(const Eigen::Vector3f& position);

  double side_;
  std::deque<Voxel> voxels_;
  /// A hash table of indices with open addressing, or -1. For millions of voxels it takes a fifth
  /// of the memory of a std::unordered_map.
  std::vector<int> slots_;
};

}  // namespace flowslam
