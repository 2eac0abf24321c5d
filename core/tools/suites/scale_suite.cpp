#include "contracts/scale.h"
#include "suites/suites.h"

namespace flowslam {
namespace {

ScaleResult ScaleOfStep(Stages& stages, const Clip& clip, int frame, const DepthMap& depth,
                        const DepthMap& previous) {
  const Eigen::Isometry3d pose = clip.SecondFromFirst(frame, frame + 1);
  const double length = pose.translation().norm();
  return checked::Scale(stages, {clip.frames[frame], clip.frames[frame + 1], clip.scene.camera,
                                 ScaleTranslation(pose, 1 / length), depth.Scaled(1 / length),
                                 previous, clip.scene.FirstFromCamera(frame)});
}

Trial OrdinaryScale(Stages& stages, const Clip& clip) {
  constexpr int kSteps = kSuiteFrames - 1;
  Trial trial{{}, {{"step length error (%)", 0}}};
  for (int frame = 0; frame < kSteps; ++frame) {
    const DepthMap depth = clip.Depth(frame);
    const ScaleResult result =
        Timed(trial.milliseconds, [&] { return ScaleOfStep(stages, clip, frame, depth, depth); });
    const double scale = result.estimate ? result.estimate->scale : 0;
    trial.Record({&scale, 1});
    trial.errors[0].second +=
        100 * std::abs(scale / clip.SecondFromFirst(frame, frame + 1).translation().norm() - 1) /
        kSteps;
  }
  trial.milliseconds /= kSteps;
  return trial;
}

/// No previous depth, no depth at all, and a covered lens while climbing straight up.
void DegenerateDepth(Stages& stages, const Clip& clip) {
  const DepthMap unknown = DepthMap::Unknown(clip.grid);
  ScaleOfStep(stages, clip, 0, unknown, {});
  ScaleOfStep(stages, clip, 1, clip.Depth(1), {});
  ScaleOfStep(stages, clip, 2, clip.Depth(2), unknown);
  const cv::Mat1b black = cv::Mat1b::zeros(clip.frames[0].grey.size());
  checked::Scale(stages, {{3, clip.frames[3].time_s, black},
                          {4, clip.frames[4].time_s, black},
                          clip.scene.camera,
                          MakePose(Eigen::Matrix3d::Identity(), {0, 1, 0}),
                          unknown,
                          clip.Depth(3)});
}

}  // namespace

Suite SuiteOf(const Kind<ScaleEstimator>& /*kind*/) { return {OrdinaryScale, DegenerateDepth}; }

}  // namespace flowslam
