#include "contracts/solver.h"
#include "calls/stages.h"
#include "tests/checks.h"

namespace flowslam::testing {

static const Camera kTestCamera{800, 600, 600, 600, 400, 300};

static Eigen::Isometry3d TestMotion() {
  return MakePose(RotationFromVector({0.02, -0.05, 0.01}),
                  Eigen::Vector3d(0.8, 0.1, -0.6).normalized());
}

static SolverResult SolveWith(Stages& stages, const MatchRecipe& recipe) {
  // A plane allows two poses, and only a rough idea of the motion tells them apart.
  const auto predicted =
      recipe.planar ? std::optional(MakePose(Eigen::Matrix3d::Identity(), Eigen::Vector3d::UnitX()))
                    : std::nullopt;
  return checked::Solve(stages,
                        {MakeMatches(kTestCamera, recipe), kTestCamera, recipe.seed, predicted}, 0);
}

TEST_CASE("on anisotropic noise the Mahalanobis weight beats Sampson's and none") {
  const auto mean_error = [](const Words& settings) {
    Stages stages(LoadConfig("default", settings));
    double sum = 0;
    for (std::uint64_t seed = 0; seed < 30; ++seed) {
      sum += DegreesBetween(
          SolveWith(stages, {.second_from_first = TestMotion(), .count = 400, .seed = seed})
              .second_from_first,
          TestMotion());
    }
    return sum / 30;
  };
  const double mahalanobis = mean_error({"solver.refit=false"});
  const double refitted = mean_error({});
  CHECK(refitted < mahalanobis);
  for (const std::string name : {"sampson", "eight-point"}) {
    const Words other{"solver.plugin=" + name, "solver.inlier_px=6"};
    CHECK(mahalanobis < 0.7 * mean_error(other + Words{"solver.refit=false"}));
    CHECK(refitted < 0.7 * mean_error(other));
  }
}

TEST_CASE("every solver labels and solves general, planar and turning views") {
  const Eigen::Isometry3d turn = ScaleTranslation(TestMotion(), 0);
  for (const std::string name :
       {"mahalanobis-eight-point", "eight-point", "sampson", "five-point"}) {
    CAPTURE(name);
    Stages stages(LoadConfig("default", {"solver.plugin=" + name}));
    for (const auto& [label, truth] : {std::pair(TwoViewLabel::kGeneral, TestMotion()),
                                       {TwoViewLabel::kPlanar, TestMotion()},
                                       {TwoViewLabel::kRotationOnly, turn}}) {
      const SolverResult result =
          SolveWith(stages, {truth, 1000, 0.2, 0.3, 0.2, label == TwoViewLabel::kPlanar});
      CHECK(result.label == label);
      CHECK(DegreesBetween(result.second_from_first, truth) < 0.2);
      CHECK((result.second_from_first.translation() - truth.translation()).norm() < 0.05);
    }
    CHECK(SolveWith(stages, {.outlier_share = 1}).label == TwoViewLabel::kFailed);
    CHECK(SolveWith(stages, {TestMotion(), 7}).label == TwoViewLabel::kFailed);
  }
}

TEST_CASE("matches along one line give a true rotation, or a failure") {
  Stages stages(LoadConfig("default"));
  cv::RNG random(1);
  for (std::uint64_t seed = 0; seed < 300; ++seed) {
    std::vector<Match> matches;
    for (int i = 0; i < 40; ++i) {
      const Eigen::Vector2d pixel(random.uniform(0, 800),
                                  i % 4 == 0 ? random.uniform(0, 600) : 400);
      const Eigen::Vector3d point = kTestCamera.Ray(pixel) * random.uniform(5.0, 30.0);
      matches.push_back(
          {pixel, kTestCamera.Project(TestMotion() * point), Eigen::Matrix2d::Identity()});
    }
    CHECK_NOTHROW(
        checked::Solve(stages, {matches, kTestCamera, seed}, 0));  // It checks the rotation.
  }
}

TEST_CASE("the refit's covariance describes the scatter of its rotations") {
  Stages stages(LoadConfig("default"));
  double chi_square = 0;
  for (std::uint64_t seed = 0; seed < 100; ++seed) {
    const SolverResult result =
        SolveWith(stages, {.second_from_first = TestMotion(), .count = 300, .seed = seed});
    const Eigen::Vector3d error =
        VectorFromRotation(result.second_from_first.linear() * TestMotion().linear().transpose());
    chi_square += error.dot(result.covariance.bottomRightCorner<3, 3>().inverse() * error) / 100;
  }
  CHECK(chi_square == doctest::Approx(3).scale(0).epsilon(0.35));
}

}  // namespace flowslam::testing
