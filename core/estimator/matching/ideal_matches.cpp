#include "matching/ideal_matches.h"

#include <tbb/parallel_for.h>

namespace flowslam {

DenseMatches IdealMatches(DenseMatches matches, const LensEstimate& lens, const Camera& camera,
                          const DepthMap& depth, const RoughMotion& motion) {
  constexpr double kLeastDepthShare = 0.2;
  const double typical = depth.MedianInverseDepth();
  const Eigen::Isometry3d& pose = motion.second_from_first;
  matches.flow = matches.flow.clone();
  tbb::parallel_for(0, matches.grid.rows, [&](int row) {
    for (int col = 0; col < matches.grid.cols; ++col) {
      if (matches.valid(row, col) == 0) continue;
      const Match match = matches.At(col, row);
      const double inverse_depth =
          !depth.Empty() && depth.Within(col, row, 0.5F) ? depth.inverse_depth(row, col) : typical;
      const auto image_of = [&](const Eigen::Vector3d& ray) -> Eigen::Vector2d {
        const Eigen::Vector3d point = pose.linear() * ray + inverse_depth * pose.translation();
        return point.head<2>() / std::max(point.z(), kLeastDepthShare);
      };
      const Eigen::Vector2d seen =
          RayThrough(lens, match.second, motion.second_turn_per_frame).head<2>() +
          image_of(camera.Ray(match.first)) -
          image_of(RayThrough(lens, match.first, motion.first_turn_per_frame));
      const Eigen::Vector2d flow = camera.Project(seen.homogeneous()) - match.first;
      matches.flow(row, col) = cv::Vec2d(flow.x(), flow.y());
    }
  });
  return matches;
}

}  // namespace flowslam
