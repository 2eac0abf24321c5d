// A sparse model as COLMAP stores it: cameras.bin, images.bin and points3D.bin.
#pragma once

#include <map>
#include <opencv2/core/matx.hpp>
#include <string>
#include <vector>

#include "flowslam/geometry.h"

namespace flowslam {

class ColmapModel {
 public:
  struct Sighting {
    int image = 0;
    Eigen::Vector2d pixel;
  };

  /// All images have this camera.
  explicit ColmapModel(const Camera& camera) : camera_(camera) {}

  void AddImage(int image, std::string name, const Eigen::Isometry3d& world_from_camera);

  /// Triangulates a point from the images that see it. It is left out if their rays hardly differ,
  /// or do not meet.
  void AddTrack(const std::vector<Sighting>& track, const cv::Vec3b& bgr);

  /// The name and the bytes of each file.
  std::map<std::string, std::string> Files() const;

 private:
  struct Image {
    std::string name;
    Eigen::Isometry3d world_from_camera;
    std::vector<std::pair<Eigen::Vector2d, std::uint64_t>> pixels_and_points;
  };

  Eigen::Vector3d Triangulate(const std::vector<Sighting>& track) const;

  Camera camera_;
  std::map<int, Image> images_;
  std::uint64_t point_count_ = 0;
  std::string points_;  ///< Their records in points3D.bin.
};

}  // namespace flowslam
