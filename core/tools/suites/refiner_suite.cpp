#include "contracts/flow.h"
#include "mapping/mapper.h"
#include "matching/matching.h"
#include "suites/suites.h"

namespace flowslam {
namespace {

/// Hands keyframes to the Refiner as a run does, with real matches between them.
class KeyframeFeeder {
 public:
  KeyframeFeeder(Stages& stages, const Clip& clip)
      : stages_(stages), clip_(clip), mapper_({}, {}, clip.scene.camera, stages) {}

  /// Returns the live pose.
  Eigen::Isometry3d Add(const Frame& frame, const Eigen::Isometry3d& step, const DepthMap& depth,
                        bool after_break = false) {
    const Vector6d sigmas = (Vector6d() << 0.02, 0.02, 0.02, 0.003, 0.003, 0.003).finished();
    NewKeyframe keyframe{.frame = checked::Prepare(stages_, frame),
                         .position = count_,
                         .step = {step, sigmas.cwiseAbs2().asDiagonal()},
                         .depth = depth,
                         .scale = {{0, 0.02 * 0.02}, {}},
                         .after_break = after_break};
    if (count_ > 0 && !after_break) {
      keyframe.matches = MatchFrames(stages_, previous_.frame, keyframe.frame, clip_.grid,
                                     clip_.scene.camera, {}, times_);
      keyframe.previous_depth = previous_.depth;
    }
    // Tracking resumes from a frame that was first given as lost.
    if (after_break) mapper_.AddFrame({.result = {FrameStatus::kLost}, .position = count_}, times_);
    mapper_.AddKeyframe(keyframe);
    mapper_.RefineLatestKeyframes(keyframe, times_);
    const FramePose pose{count_, static_cast<int>(count_)};
    previous_ = keyframe;
    return mapper_.AddFrame({{}, count_++, pose, {}, keyframe}, times_).world_from_camera;
  }

  FinalResult Finish() {
    return Timed(times_.refine, [&] { return mapper_.Finish(); });
  }
  double Milliseconds() const { return times_.refine; }

 private:
  Stages& stages_;
  const Clip& clip_;
  Mapper mapper_;
  NewKeyframe previous_;
  std::size_t count_ = 0;
  StageTimes times_;
};

/// The odometry turns 0.1 degrees too far at each step, and its unit grows by 1 %.
Trial OrdinaryRefinement(Stages& stages, const Clip& clip) {
  const Eigen::Isometry3d bias = PoseFromMotion(Vector6d::Unit(4) * 0.1 / kDegreesPerRadian);
  KeyframeFeeder feeder(stages, clip);
  Eigen::Isometry3d live = feeder.Add(clip.frames[0], Eigen::Isometry3d::Identity(), clip.Depth(0));
  for (int frame = 1; frame < kSuiteFrames; ++frame) {
    const double stretch = std::pow(1.01, frame - 1);
    live = feeder.Add(clip.frames[frame],
                      ScaleTranslation(bias * clip.SecondFromFirst(frame - 1, frame), stretch),
                      clip.Depth(frame).Scaled(stretch));
  }
  const Eigen::Isometry3d last = feeder.Finish().world_from_camera.back();
  const Eigen::Isometry3d truth = clip.scene.FirstFromCamera(kSuiteFrames - 1);

  Trial trial{.milliseconds = feeder.Milliseconds()};
  for (const auto& [name, pose] :
       {std::pair<std::string, Eigen::Isometry3d>("live", live), {"final", last}}) {
    const Vector6d error = MotionError(pose.inverse(), truth.inverse());
    trial.Record(pose);
    trial.errors.emplace_back(name + " position (%)",
                              100 * error.head<3>().norm() / truth.translation().norm());
    trial.errors.emplace_back(name + " rotation (deg)", error.tail<3>().norm() * kDegreesPerRadian);
  }
  return trial;
}

/// One keyframe alone, no motion with and without depth, a covered lens, a break in tracking and a
/// step that is wrong, with the whole run refined after each.
void DegenerateKeyframes(Stages& stages, const Clip& clip) {
  const Eigen::Isometry3d still = Eigen::Isometry3d::Identity();
  KeyframeFeeder feeder(stages, clip);
  int index = 0;
  const auto add = [&](const cv::Mat1b& image, const Eigen::Isometry3d& step, const DepthMap& depth,
                       bool after_break) {
    feeder.Add({std::min(index++, kSuiteFrames - 1), 0, image}, step, depth, after_break);
    feeder.Finish();
  };
  add(clip.frames[0].grey, still, {}, false);
  add(clip.frames[0].grey, still, clip.Depth(0), false);
  add(clip.frames[0].grey, still, clip.Depth(0), false);
  add(cv::Mat1b::zeros(clip.frames[0].grey.size()), still, DepthMap::Unknown(clip.grid), false);
  add(clip.frames[3].grey, still, clip.Depth(3), true);
  add(clip.frames[4].grey, clip.SecondFromFirst(4, 0), clip.Depth(4), false);
  add(clip.frames[5].grey, clip.SecondFromFirst(4, 5), clip.Depth(5), false);
}

}  // namespace

Suite SuiteOf(const Kind<Refiner>& /*kind*/) { return {OrdinaryRefinement, DegenerateKeyframes}; }

}  // namespace flowslam
