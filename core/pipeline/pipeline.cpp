#include "flowslam/pipeline.h"

#include <fmt/core.h>
#include <tbb/parallel_invoke.h>

#include <opencv2/imgproc.hpp>

#include "core/mapping/mapper.h"
#include "core/tracking/matching.h"
#include "core/tracking/tracker.h"

namespace flowslam {
namespace {

const Camera& Usable(const Camera& camera) {
  if (std::min(camera.width, camera.height) < kMinImageSide || !(camera.fx > 0 && camera.fy > 0) ||
      !camera.Matrix().allFinite()) {
    throw InputError(
        fmt::format("the camera is {}x{} with focal lengths {} and {}; it needs at least {} pixels "
                    "a side and positive focal lengths",
                    camera.width, camera.height, camera.fx, camera.fy, kMinImageSide));
  }
  return camera;
}

}  // namespace

struct Pipeline::State {
  State(const Config& config, const Camera& camera)
      : size(camera.width, camera.height),
        stages(config),
        tracker(OptionsOf<OdometryOptions>(config), camera, stages),
        mapper(config, camera, stages) {}

  FrameResult Process(const PreparedFrame& frame, const std::function<void()>& meanwhile) {
    FrameResult result;
    StageTimes times{.prepare = frame.milliseconds};
    DenseMatches dense = tracker.MatchWithReference(frame, times);
    tbb::parallel_invoke(meanwhile, [&] {
      Observation observation = tracker.SolveTwoViews(frame, std::move(dense), times);
      if (const auto keyframe = tracker.RecoverFromLastFrame(frame, observation, times)) {
        mapper.AddKeyframe(*keyframe, times);
      }
      const TrackedFrame tracked = tracker.EstimatePoseAndDepth(frame, observation, times);
      if (tracked.keyframe) mapper.AddKeyframe(*tracked.keyframe, times);
      result = mapper.AddFrame(tracked);
    });
    result.milliseconds = times;
    return result;
  }

  cv::Size size;
  Stages stages;
  Tracker tracker;
  Mapper mapper;
};

const char* StatusName(FrameStatus status) {
  constexpr std::array kNames{"first",   "tracked", "small-motion", "rotation",
                              "at-rest", "lost",    "skipped"};
  return kNames.at(static_cast<std::size_t>(status));
}

Pipeline::Pipeline(const Config& config, const Camera& camera)
    : state_(std::make_unique<State>(config, Usable(camera))) {}
Pipeline::Pipeline(Pipeline&& other) noexcept = default;
Pipeline& Pipeline::operator=(Pipeline&& other) noexcept = default;
Pipeline::~Pipeline() = default;

PreparedFrame Pipeline::Prepare(const Frame& frame) const {
  for (const cv::Size size : {frame.grey.size(), frame.colour.size(), frame.mask.size()}) {
    if (size.empty() || size == state_->size) continue;
    throw InputError(
        fmt::format("frame {} is {}x{}, but the camera is {}x{}; resize one to the other",
                    frame.index, size.width, size.height, state_->size.width, state_->size.height));
  }
  Frame copy{frame.index, frame.time_s, frame.grey.clone(), frame.colour.clone(), frame.mask};
  if (copy.grey.empty() && !copy.colour.empty()) {
    cv::cvtColor(copy.colour, copy.grey, cv::COLOR_BGR2GRAY);
  }
  return state_->stages.Prepare(copy);
}

FrameResult Pipeline::Process(const Frame& frame) { return Process(Prepare(frame), {}); }

FrameResult Pipeline::Process(const PreparedFrame& frame, const std::function<void()>& meanwhile) {
  return state_->Process(
      frame, meanwhile ? meanwhile : [] {});
}

FinalResult Pipeline::Finish() {
  FinalResult result = state_->mapper.Finish();
  result.metric = state_->tracker.Metric();
  return result;
}

}  // namespace flowslam
