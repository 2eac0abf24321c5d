#include "model/voxel_merger.h"

namespace flowslam {

int& VoxelMerger::Slot(const Eigen::Vector3f& position) {
  constexpr std::uint64_t kGoldenRatio = 0x9E3779B97F4A7C15;
  const Eigen::Array3d cube = Cube(position);
  std::uint64_t hash = 0;
  for (const double index : cube) hash = (hash + std::llrint(index)) * kGoldenRatio;
  for (hash >>= 32;; ++hash) {
    int& slot = slots_[hash % slots_.size()];
    if (slot < 0 || (Cube(voxels_[slot].position) == cube).all()) return slot;
  }
}

void VoxelMerger::Add(const Eigen::Vector3d& position, const Eigen::Vector3f& normal,
                      const cv::Vec3b& bgr, double weight) {
  if (2 * voxels_.size() >= slots_.size()) {
    slots_.assign(4 * voxels_.size() + 1024, -1);
    for (int i = 0; i < std::ssize(voxels_); ++i) Slot(voxels_[i].position) = i;
  }
  const Voxel added{position.cast<float>(), normal, static_cast<float>(weight), bgr};
  if (!added.position.allFinite()) return;
  int& slot = Slot(added.position);
  if (slot < 0) {
    slot = static_cast<int>(voxels_.size());
    voxels_.push_back(added);
    return;
  }
  Voxel& voxel = voxels_[slot];
  voxel.weight += added.weight;
  const float share = added.weight / voxel.weight;
  // The two sides of a thin thing may share a cube, and their normals must not cancel.
  voxel.normal += share * ((voxel.normal.dot(normal) < 0 ? -normal : normal) - voxel.normal);
  for (int i = 0; i < 3; ++i) {
    voxel.position[i] = std::lerp(voxel.position[i], added.position[i], share);
    voxel.bgr[i] = cv::saturate_cast<uchar>(std::lerp(voxel.bgr[i], bgr[i], share));
  }
}

void VoxelMerger::AppendTo(std::vector<MapPoint>& points, int piece) const {
  points.reserve(points.size() + voxels_.size());
  for (const Voxel& voxel : voxels_) {
    points.push_back({voxel.position,
                      {voxel.bgr[2], voxel.bgr[1], voxel.bgr[0]},
                      piece,
                      voxel.normal.normalized()});
  }
}

}  // namespace flowslam
