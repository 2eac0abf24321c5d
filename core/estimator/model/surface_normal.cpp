#include "model/surface_normal.h"

namespace flowslam {

// On the plane n.X = 1, the inverse depth along the ray (x, y, 1) is n.(x, y, 1).
Eigen::Vector3d SurfaceNormal(const cv::Mat1f& inverse_depth, const Grid& grid,
                              const Camera& camera, const cv::Point& node, double max_step) {
  constexpr int kReach = 2;
  const double own = inverse_depth(node);
  // Where the nodes lie in a line, this keeps the plane from tilting about it.
  Eigen::Matrix3d normal = Eigen::Vector3d(1e-3, 1e-3, 0).asDiagonal();
  Eigen::Vector3d right = Eigen::Vector3d::Zero();
  for (int down = -kReach; down <= kReach; ++down) {
    for (int across = -kReach; across <= kReach; ++across) {
      const cv::Point other = node + cv::Point(across, down);
      if (!cv::Rect({}, grid.Size()).contains(other) || inverse_depth(other) == 0) continue;
      const double change = inverse_depth(other) - own;
      if (std::abs(change) > max_step * own * std::max(std::abs(across), std::abs(down))) continue;
      const Eigen::Vector3d offset(across, down, 1);
      normal += offset * offset.transpose();
      right += offset * change;
    }
  }
  const Eigen::Vector2d slope =
      (normal.inverse() * right)
          .head<2>()
          .cwiseProduct(Eigen::Vector2d(camera.fx, camera.fy) / grid.stride_px);
  const Eigen::Vector2d ray = camera.Ray(grid.Pixel(node.x, node.y)).head<2>();
  return -Eigen::Vector3d(slope.x(), slope.y(), own - slope.dot(ray)).normalized();
}

}  // namespace flowslam
