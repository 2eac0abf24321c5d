#include <opencv2/imgproc.hpp>

#include "tests/checks.h"

namespace flowslam::testing {

TEST_CASE("the Mahalanobis weight gives the distance that a search along the line finds") {
  cv::RNG random(1);
  for (int trial = 0; trial < 200; ++trial) {
    const Eigen::Vector3d line{random.gaussian(1), random.gaussian(1), random.gaussian(5)};
    const Eigen::Vector2d point{random.gaussian(5), random.gaussian(5)};
    const Eigen::Matrix2d root = Eigen::Matrix2d::NullaryExpr([&] { return random.gaussian(1); });
    const Eigen::Matrix2d information =
        root * root.transpose() + 0.01 * Eigen::Matrix2d::Identity();
    const auto distance = [&](double along) {
      const Eigen::Vector2d gap = -line.z() * line.head<2>() / line.head<2>().squaredNorm() +
                                  along * line.head<2>().unitOrthogonal() - point;
      return std::sqrt(gap.dot(information * gap));
    };
    double low = -1e5;
    double high = 1e5;
    while (high - low > 1e-7) {
      const double third = (high - low) / 3;
      distance(low + third) < distance(high - third) ? high -= third : low += third;
    }
    CHECK(std::abs(line.dot(point.homogeneous())) * MahalanobisWeight(line, information) ==
          doctest::Approx(distance(low)).epsilon(1e-6));
  }
}

TEST_CASE("poses, their adjoints and their fundamental matrices agree") {
  cv::RNG random(2);
  const auto motion = [&](double size) -> Vector6d {
    return Vector6d::NullaryExpr([&] { return random.uniform(-size, size); });
  };
  const Camera camera{640, 480, 500, 520, 310, 250};
  for (int trial = 0; trial < 200; ++trial) {
    const Vector6d large = motion(1);
    const Vector6d small = motion(1e-6);
    const Eigen::Isometry3d pose = PoseFromMotion(large);
    CHECK(VectorFromRotation(pose.linear()).isApprox(large.tail<3>(), 1e-9));
    CHECK((pose * PoseFromMotion(small) * pose.inverse())
              .isApprox(PoseFromMotion(Adjoint(pose) * small), 1e-10));
    CHECK(NearestRotation(3 * pose.linear()).isApprox(pose.linear()));
    const Eigen::Vector3d point = motion(3).head<3>() + Eigen::Vector3d(0, 0, 9);
    const Eigen::Vector3d line =
        FundamentalFromPose(camera, pose) * camera.Project(point).homogeneous();
    CHECK(std::abs(line.normalized().dot(camera.Project(pose * point).homogeneous().normalized())) <
          1e-9);
  }
}

TEST_CASE("a grid's nodes sit on the pixels that it names") {
  cv::Mat1f ramp(50, 70);
  for (int i = 0; i < 3500; ++i) ramp(i) = static_cast<float>(i);
  for (const int stride : {1, 2, 3, 6, 7}) {
    const Grid grid = Grid::Over(ramp.size(), stride);
    const cv::Mat1f sampled = SampleOnGrid(ramp, grid);
    CHECK(sampled(3, 4) == ramp(grid.Point(4, 3)));
    const cv::Mat1f restored = Regrid(sampled, grid, Grid::Over(ramp.size(), 1), cv::INTER_LINEAR);
    CHECK(restored(20, 30) == doctest::Approx(ramp(20, 30)).epsilon(0.01));
  }
}

}  // namespace flowslam::testing
