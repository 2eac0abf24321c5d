#include "trajectories/pose_text.h"

#include <fmt/ranges.h>
#include "flowslam/trajectory.h"

namespace flowslam {

std::string KittiRow(const Eigen::Isometry3d& pose) {
  const Eigen::Matrix<double, 3, 4, Eigen::RowMajor> rows = pose.affine();
  return fmt::format("{:.9e}", fmt::join(rows.data(), rows.data() + rows.size(), " "));
}

std::string QuaternionRow(const Eigen::Isometry3d& pose) {
  const Eigen::Vector3d& position = pose.translation();
  const Eigen::Quaterniond turn = Eigen::Quaterniond(pose.linear()).normalized();
  return fmt::format("{:.10g}", fmt::join(std::array{position.x(), position.y(), position.z(),
                                                     turn.x(), turn.y(), turn.z(), turn.w()},
                                          " "));
}

std::string TumRow(Nanoseconds time, const Eigen::Isometry3d& world_from_camera) {
  return FormatTimestamp(time) + ' ' + QuaternionRow(world_from_camera);
}

}  // namespace flowslam
