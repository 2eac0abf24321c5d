#include "matching/pose_fit.h"

#include "tests/checks.h"

namespace flowslam::testing {

/// Points from 2 to 10 away, matched to a third of a pixel at a focal length of 500 px.
/// `depth_sigma` is a share of each inverse depth, and may be infinite.
static HostMatches SeenFrom(const Eigen::Isometry3d& second_from_host, double depth_sigma,
                            double outlier_share = 0) {
  constexpr double kSigmaRad = 0.33 / 500;
  cv::RNG random(5);
  HostMatches host;
  for (int i = 0; i < 400; ++i) {
    const Eigen::Vector3d ray(random.uniform(-0.6, 0.6), random.uniform(-0.45, 0.45), 1);
    const double inverse_depth = random.uniform(0.1, 0.5);
    const double sigma_rad = random.uniform(0.0, 1.0) < outlier_share ? 0.05 : kSigmaRad;
    const Eigen::Vector2d noise(random.gaussian(sigma_rad), random.gaussian(sigma_rad));
    const bool known = std::isfinite(depth_sigma);
    host.matches.push_back({ray, (second_from_host * (ray / inverse_depth)).hnormalized() + noise,
                            Eigen::Matrix2d::Identity() / (kSigmaRad * kSigmaRad),
                            known ? inverse_depth * (1 + random.gaussian(depth_sigma)) : 0.3,
                            std::pow(depth_sigma * inverse_depth, 2)});
  }
  return host;
}

static Eigen::Isometry3d StepToFit() {
  return MakePose(RotationFromVector({0.02, -0.05, 0.01}), {0.2, 0.02, -0.1});
}

static PoseFit FitFromNearby(const std::vector<HostMatches>& hosts,
                             const Eigen::Isometry3d& truth) {
  const Eigen::Isometry3d start =
      MakePose(RotationFromVector({0.005, 0.005, 0}), {0.02, 0.01, 0}) * truth;
  return FitPose(hosts, {start, Matrix6d::Identity()}, {start}, {.max_iterations = 30});
}

TEST_CASE("with depths, the fit finds the whole motion, though 40 % of the matches are wrong") {
  const PoseFit fit = FitFromNearby({SeenFrom(StepToFit(), 0.02, 0.4)}, StepToFit());
  CHECK(DegreesBetween(fit.second_from_first, StepToFit()) < 0.05);
  CHECK((fit.second_from_first.translation() - StepToFit().translation()).norm() < 0.003);
  CHECK(fit.inliers[0] > 210);
  CHECK(fit.inliers[0] < 280);
}

TEST_CASE(
    "with no depths, the fit finds the turn and the direction, and knows that it lacks the "
    "length") {
  const PoseFit fit = FitFromNearby({SeenFrom(StepToFit(), INFINITY)}, StepToFit());
  const Eigen::Vector3d direction = fit.second_from_first.translation().normalized();
  CHECK(DegreesBetween(fit.second_from_first, StepToFit()) < 0.1);
  CHECK(direction.cross(StepToFit().translation().normalized()).norm() < 0.02);
  CHECK(direction.dot(fit.covariance.topLeftCorner<3, 3>() * direction) > 0.5);
}

TEST_CASE("points at infinity hold the rotation of a turn on the spot") {
  const Eigen::Isometry3d turn = ScaleTranslation(StepToFit(), 0);
  HostMatches host = SeenFrom(turn, 0);
  for (MapMatch& match : host.matches) match.inverse_depth = 0;
  CHECK(DegreesBetween(FitFromNearby({host}, turn).second_from_first, turn) < 0.01);
}

TEST_CASE(
    "a second keyframe gives the length that the first lacks, as far as its own pose is sure") {
  const Eigen::Isometry3d first_from_other =
      MakePose(RotationFromVector({0, 0.1, 0}), {-0.3, 0, 0});
  HostMatches other = SeenFrom(StepToFit() * first_from_other, 0.02);
  other.first_from_host = first_from_other;
  const PoseFit sure = FitFromNearby({SeenFrom(StepToFit(), INFINITY), other}, StepToFit());
  CHECK((sure.second_from_first.translation() - StepToFit().translation()).norm() < 0.003);

  other.covariance = 0.05 * 0.05 * Matrix6d::Identity();
  const PoseFit unsure = FitFromNearby({SeenFrom(StepToFit(), INFINITY), other}, StepToFit());
  const Eigen::Vector3d direction = StepToFit().translation().normalized();
  CHECK(std::sqrt(direction.dot(unsure.covariance.topLeftCorner<3, 3>() * direction)) ==
        doctest::Approx(0.05).epsilon(0.2).scale(0));
}

}  // namespace flowslam::testing
