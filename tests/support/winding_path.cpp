#include "tests/support/winding_path.h"

#include <fmt/format.h>

namespace flowslam::testing {

Eigen::Isometry3d WindingPose(double time_s) {
  const Eigen::Vector3d turn(0.2 * std::sin(0.5 * time_s), 0.6 * std::cos(0.3 * time_s),
                             0.3 * std::sin(0.7 * time_s));
  return MakePose(RotationFromVector(turn),
                  {20 * std::sin(0.3 * time_s), std::cos(0.5 * time_s), 10 * time_s});
}

std::string WindingRows(int count, double start_s, double step_s,
                        const std::function<std::string(double, const Eigen::Isometry3d&)>& row) {
  std::string text;
  for (int i = 0; i < count; ++i) {
    text += row(start_s + i * step_s, WindingPose(start_s + i * step_s)) + '\n';
  }
  return text;
}

std::string ScalarFirstRow(const Eigen::Isometry3d& pose) {
  const Eigen::Quaterniond turn(pose.linear());
  const Eigen::Vector3d place = pose.translation();
  return fmt::format("{},{},{},{},{},{},{}", place.x(), place.y(), place.z(), turn.w(), turn.x(),
                     turn.y(), turn.z());
}

}  // namespace flowslam::testing
