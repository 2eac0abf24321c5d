#include "html/map_view.h"

namespace flowslam {

MapView::MapView(const std::vector<Eigen::Isometry3d>& path,
                 const std::optional<Eigen::Vector3d>& up) {
  Eigen::AlignedBox3d box;
  for (const Eigen::Isometry3d& pose : path) box.extend(pose.translation());
  // On a straight path two axes are both short. The camera's own y then breaks the tie.
  const Eigen::Matrix3d camera =
      path.empty() ? Eigen::Matrix3d::Identity() : Eigen::Matrix3d(path[0].linear());
  const Eigen::Vector3d extent =
      box.sizes() - 0.1 * box.sizes().maxCoeff() * camera.col(1).cwiseAbs();
  int vertical = 1;
  if (!path.empty()) extent.minCoeff(&vertical);
  if (up) up->cwiseAbs().maxCoeff(&vertical);
  across_ = vertical == 0 ? 1 : 0;
  along_ = vertical == 2 ? 1 : 2;
  up_ = Eigen::Vector3d::Unit(vertical) * (camera(vertical, 1) + camera(vertical, 2) > 0 ? -1 : 1);
  if (!up) return;
  up_ = *up;
  const Eigen::Vector3d axis = Eigen::Vector3d::Unit(vertical) * std::copysign(1, up_[vertical]);
  const Eigen::Matrix3d skew = Skew(axis.cross(up_));
  levelling_ += skew + skew * skew / (1 + axis.dot(up_));
}

std::vector<cv::Point2d> MapView::Project(const std::vector<Eigen::Isometry3d>& path) const {
  std::vector<cv::Point2d> points;
  points.reserve(path.size());
  for (const Eigen::Isometry3d& pose : path) points.push_back(Project(pose));
  return points;
}

std::vector<Eigen::Isometry3d> Transformed(const Similarity& target_from_source,
                                           std::vector<Eigen::Isometry3d> path) {
  for (Eigen::Isometry3d& pose : path) {
    pose = target_from_source.rigid * ScaleTranslation(pose, target_from_source.scale);
  }
  return path;
}

}  // namespace flowslam
