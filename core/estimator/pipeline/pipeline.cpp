#include "flowslam/pipeline.h"

#include <fmt/format.h>
#include <tbb/parallel_invoke.h>

#include <opencv2/imgproc.hpp>

#include "contracts/flow.h"
#include "mapping/mapper.h"
#include "matching/matching.h"
#include "pipeline/frame_intake.h"
#include "pipeline/heap.h"
#include "sensors/world_axes.h"
#include "tracking/tracker.h"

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

/// Gives what `work` threw, or nothing.
std::exception_ptr Attempt(const std::function<void()>& work) try {
  if (work) work();
  return {};
} catch (...) {
  return std::current_exception();
}

/// Runs both to their end, side by side, and only then throws what either threw. Left to itself,
/// oneTBB would cancel the other's parallel loops half way.
void RunSideBySide(const std::function<void()>& other, const std::function<void()>& main) {
  std::array<std::exception_ptr, 2> failures;
  tbb::parallel_invoke([&] { failures[1] = Attempt(other); }, [&] { failures[0] = Attempt(main); });
  for (const std::exception_ptr& failure : failures) {
    if (failure) std::rethrow_exception(failure);
  }
}

}  // namespace

struct Pipeline::State {
  State(const Config& config, const Camera& camera)
      : camera(camera),
        world(OptionsOf<OutputOptions>(config).world),
        stages(config, camera),
        tracker(OptionsOf<OdometryOptions>(config), camera, stages),
        mapper(OptionsOf<OdometryOptions>(config), OptionsOf<OutputOptions>(config), camera,
               stages) {}

  PreparedFrame Prepare(const Frame& frame, bool sparsely) {
    RequireSize(frame, fmt::format("frame {}", frame.index), Size());
    Frame copy = Clone(frame);
    if (copy.grey.empty() && !copy.colour.empty()) {
      cv::cvtColor(copy.colour, copy.grey, cv::COLOR_BGR2GRAY);
    }
    return checked::Prepare(stages, copy, sparsely);
  }

  PreparedFrame Admit(const PreparedFrame& frame, const Readings& readings) {
    RequireSoundReadings(readings, frame.frame.index, Size());
    return intake.Take(frame);
  }

  /// One frame through all the stages. Flow keeps both cores busy; the others leave room.
  FrameResult Process(PreparedFrame frame, const Readings& readings,
                      const std::function<void()>& meanwhile, const PoseObserver& on_pose) {
    FrameResult result;
    std::exception_ptr observers_failure;
    StageTimes times{.prepare = frame.milliseconds};
    std::function<void(const TrackedFrame&)> show_once;
    if (on_pose) {
      show_once = [&, is_shown = false](const TrackedFrame& tracked) mutable {
        if (!std::exchange(is_shown, true))
          observers_failure = Attempt([&] { on_pose(mapper.BeforeMapping(tracked)); });
      };
    }
    const auto map = [&](const std::optional<NewKeyframe>& keyframe) {
      if (!keyframe) return;
      CloseLoops(times);
      mapper.AddKeyframe(*keyframe);
      tracker.TakeRefinement(mapper.RefineLatestKeyframes(*keyframe, times));  // Refiner
      awaiting_loops = keyframe;
      // A robot's next frame should not queue behind the search. But a keyframe with no parallax
      // may begin a segment, which must be placed at once.
      if (!on_pose || !keyframe->has_parallax) CloseLoops(times);  // LoopCloser
    };
    const auto relocalise = [&] {
      CloseLoops(times);
      return mapper.Relocalise(frame, times);
    };
    mapper.AddReadings(readings);
    AddMask(frame.frame, camera, stages, times);          // Masker
    tracker.PredictMotion(frame.frame, readings, times);  // MotionPrior
    // FlowEstimator, UncertaintyModel
    Observation observation = tracker.MatchWithReference(frame, show_once != nullptr, times);
    RunSideBySide(meanwhile, [&] {
      tracker.Locate(frame, observation, show_once, times);  // FundamentalSolver, the local map
      map(tracker.Recover(frame, observation, relocalise, times));
      // ScaleEstimator, DepthSource, depth fusion
      const TrackedFrame tracked = tracker.EstimatePoseAndDepth(frame, observation, times);
      if (show_once) show_once(tracked);
      CloseLoops(times);
      map(tracked.keyframe);
      if (tracked.result.status == FrameStatus::kLost && !observation.is_in_transition)
        mapper.KeepLostFrame(frame.frame);
      result = mapper.AddFrame(tracked, times);
      result.matches = Clone(observation.dense);
      result.mask = frame.frame.mask.clone();
      result.depth.ForgetMasked(result.mask);
    });
    if (observers_failure) std::rethrow_exception(observers_failure);
    result.milliseconds = times;
    return result;
  }

  void CloseLoops(StageTimes& times) {
    if (const std::optional<NewKeyframe> keyframe = std::exchange(awaiting_loops, {})) {
      mapper.DetectLoops(*keyframe, times);
      mapper.CorrectLivePose(times);
    }
  }

  FinalResult WithTrackersFindings(FinalResult result) const {
    tracker.Describe(result);
    // In a loaded map, lengths are the map's, whatever this run made of them.
    if (const SavedMap* map = mapper.LoadedMap(); map && std::ranges::count(result.pieces, 0) > 0) {
      result.metric = map->metric;
      result.scale_doubt.clear();
      result.metres_need_lens = false;
      if (map->up) result.up = map->up;
      // Where the map is on the earth is told only to a user who asks.
      if (map->georeference && (result.gps || world == "enu"))
        result.georeference = map->georeference;
    }
    return InAxes(world, std::move(result));
  }

  cv::Size Size() const { return {camera.width, camera.height}; }

  Camera camera;
  std::string world;
  FrameIntake intake;
  Stages stages;
  Tracker tracker;
  Mapper mapper;
  std::optional<NewKeyframe> awaiting_loops;  ///< The LoopCloser has not seen it yet.
};

const char* StatusName(FrameStatus status) {
  constexpr std::array kNames{"first",   "tracked", "small-motion", "rotation",
                              "at-rest", "lost",    "skipped"};
  return kNames.at(static_cast<std::size_t>(status));
}

Pipeline::Pipeline(const Config& config, const Camera& camera)
    : state_(std::make_unique<State>(config, Usable(camera))) {
  KeepFreedBuffersInHeap();
}
Pipeline::Pipeline(Pipeline&& other) noexcept = default;
Pipeline& Pipeline::operator=(Pipeline&& other) noexcept = default;
Pipeline::~Pipeline() = default;

PreparedFrame Pipeline::Prepare(const Frame& frame) const {
  return state_->Prepare(frame, state_->tracker.NextFrameLooksSparse());
}

FrameResult Pipeline::Process(const Frame& frame) { return Process(frame, Readings()); }

FrameResult Pipeline::Process(const Frame& frame, const Readings& readings) {
  return Process(frame, readings, PoseObserver());
}

FrameResult Pipeline::Process(const Frame& frame, const Readings& readings,
                              const PoseObserver& on_pose) {
  const PreparedFrame prepared =
      on_pose ? state_->Prepare(frame, state_->tracker.CanMatchSparsely()) : Prepare(frame);
  return state_->Process(state_->Admit(prepared, readings), readings, {}, on_pose);
}

FrameResult Pipeline::Process(const PreparedFrame& frame, const std::function<void()>& meanwhile) {
  return Process(frame, {}, meanwhile);
}

FrameResult Pipeline::Process(const PreparedFrame& frame, const Readings& readings,
                              const std::function<void()>& meanwhile) {
  return state_->Process(state_->Admit(frame, readings), readings, meanwhile, {});
}

void Pipeline::SetImuCalibration(const ImuCalibration& calibration) {
  RequireSoundCalibration(calibration);
  state_->tracker.SetImuCalibration(calibration);
}

void Pipeline::SetSecondCamera(const Eigen::Isometry3d& second_from_camera) {
  RequireSoundRig(second_from_camera);
  state_->tracker.SetSecondCamera(second_from_camera);
}

FinalResult Pipeline::Finish() {
  StageTimes times;
  state_->CloseLoops(times);
  return state_->WithTrackersFindings(state_->mapper.Finish());
}

FinalResult Pipeline::FinishFromOdometry() const {
  return state_->WithTrackersFindings(state_->mapper.FinishFromOdometry());
}

void Pipeline::LoadMap(const std::filesystem::path& file) { state_->mapper.Keeper().Load(file); }

std::optional<MapFrame> Pipeline::LoadedMapFrame() const {
  const SavedMap* map = state_->mapper.LoadedMap();
  if (map == nullptr) return {};
  return MapFrame{map->metric, map->up};
}

void Pipeline::RequireSavableMap() { state_->mapper.Keeper().RequireSavable(); }

void Pipeline::SaveMap(const std::filesystem::path& file, const FinalResult& result) {
  state_->mapper.Keeper().Save(file, InCameraAxes(result));
}

}  // namespace flowslam
