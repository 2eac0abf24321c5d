#include "contracts/solver.h"
#include "suites/suites.h"

namespace flowslam {
namespace {

Trial OrdinarySolver(Stages& stages, const Clip& clip) {
  constexpr int kProblems = 10;
  const Eigen::Isometry3d truth = MakePose(RotationFromVector({0.01, 0.04, -0.01}),
                                           Eigen::Vector3d(0.3, 0.05, -1).normalized());
  Trial trial{{}, {{"rotation error (deg)", 0}, {"direction error (deg)", 0}, {"failures (%)", 0}}};
  for (std::uint64_t seed = 0; seed < kProblems; ++seed) {
    const std::vector<Match> matches = MakeMatches(
        clip.scene.camera,
        {.second_from_first = truth, .outlier_share = 0.2, .major_sigma_px = 1, .seed = seed});
    const SolverResult result = Timed(trial.milliseconds, [&] {
      return checked::Solve(stages, {matches, clip.scene.camera, seed}, 1);
    });
    const Eigen::Isometry3d pose = result.label == TwoViewLabel::kFailed
                                       ? Eigen::Isometry3d::Identity()
                                       : result.second_from_first;
    trial.Record(pose);
    trial.errors[0].second +=
        VectorFromRotation(pose.linear() * truth.linear().transpose()).norm() * kDegreesPerRadian /
        kProblems;
    trial.errors[1].second +=
        std::acos(std::clamp(pose.translation().dot(truth.translation()), -1.0, 1.0)) *
        kDegreesPerRadian / kProblems;
    trial.errors[2].second += result.label == TwoViewLabel::kFailed ? 100.0 / kProblems : 0;
  }
  trial.milliseconds /= kProblems;
  return trial;
}

/// No matches, too few, no motion, pure rotation, a plane, noise alone, and one match many times.
void DegenerateMatches(Stages& stages, const Clip& clip) {
  const Camera& camera = clip.scene.camera;
  const Eigen::Isometry3d turn =
      MakePose(RotationFromVector({0, 0.05, 0}), Eigen::Vector3d::Zero());
  for (const MatchRecipe& recipe : std::vector<MatchRecipe>{
           {.count = 0},
           {.count = 4},
           {.major_sigma_px = 1e-3, .minor_sigma_px = 1e-3},
           {turn},
           {.second_from_first = turn * Eigen::Translation3d(1, 0, 0), .planar = true},
           {.outlier_share = 1}}) {
    checked::Solve(stages, {MakeMatches(camera, recipe), camera}, 1);
  }
  checked::Solve(stages,
                 {std::vector(100, Match{{50, 50}, {50, 50}, Eigen::Matrix2d::Identity()}), camera},
                 1);
}

}  // namespace

Suite SuiteOf(const Kind<FundamentalSolver>& /*kind*/) {
  return {OrdinarySolver, DegenerateMatches};
}

}  // namespace flowslam
