#include "model/surface_normal.h"

namespace flowslam {

// On the plane n.X = 1, the inverse depth along the ray (x, y, 1) is n.(x, y, 1).
Eigen::Vector3d SurfaceNormal(const cv::Mat1f& inverse_depth, const Grid& grid,
                              const Camera& camera, const cv::Point& node, double max_step) {
  constexpr int kReach = 2;
  const double own = inverse_depth(node);
  const cv::Rect near = cv::Rect(node.x - kReach, node.y - kReach, 2 * kReach + 1, 2 * kReach + 1) &
                        cv::Rect({}, grid.Size());
  // The normal equations, with the sums of the offsets as integers, which is several times quicker.
  int count = 0, x = 0, y = 0, xx = 0, xy = 0, yy = 0;
  double sum = 0, by_x = 0, by_y = 0;
  for (int down = near.y - node.y; down < near.br().y - node.y; ++down) {
    const float* row = &inverse_depth(node.y + down, node.x);
    for (int across = near.x - node.x; across < near.br().x - node.x; ++across) {
      const double change = row[across] - own;
      const double most = max_step * own * std::max(std::abs(across), std::abs(down));
      if (row[across] == 0 || std::abs(change) > most) continue;
      ++count;
      x += across;
      y += down;
      xx += across * across;
      xy += across * down;
      yy += down * down;
      sum += change;
      by_x += across * change;
      by_y += down * change;
    }
  }
  // Where the nodes lie in a line, this keeps the plane from tilting about it.
  constexpr double kDamping = 1e-3;
  Eigen::Matrix3d normal;
  normal << xx + kDamping, xy, x, xy, yy + kDamping, y, x, y, count;
  const Eigen::Vector3d right(by_x, by_y, sum);
  const Eigen::Vector2d slope =
      (normal.inverse() * right)
          .head<2>()
          .cwiseProduct(Eigen::Vector2d(camera.fx, camera.fy) / grid.stride_px);
  const Eigen::Vector2d ray = camera.Ray(grid.Pixel(node.x, node.y)).head<2>();
  return -Eigen::Vector3d(slope.x(), slope.y(), own - slope.dot(ray)).normalized();
}

}  // namespace flowslam
