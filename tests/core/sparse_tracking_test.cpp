// The frames between keyframes, which are matched at only a few nodes.
#include "tests/tracked.h"

namespace flowslam::testing {

static constexpr int kJoltFrame = 46;
// The default number of points would be too large a share of so small a grid.
static const Words kSparseSettings{"scale.camera_height_m=2", "odometry.sparse_points=200"};

/// A slow flight to the side. At kJoltFrame the camera turns by much more than is predicted.
static const Flight& SlowFlight() {
  static const Flight flight(50, [](int frame) {
    return Heading({0.04 * frame, -2, 0.01 * frame}, frame < kJoltFrame ? 0 : 0.09, -0.3);
  });
  return flight;
}

static Tracked TrackSlowFlight(const Words& settings) {
  const auto& [scene, frames] = SlowFlight();
  return Track(LoadConfig("aerial", kSparseSettings + settings), scene.camera, frames);
}

static bool IsSparse(const FrameResult& frame) {
  return !frame.matches.valid.empty() && cv::countNonZero(frame.matches.valid) < 500;
}

TEST_CASE("frames between keyframes are matched sparsely, and are still posed to a centimetre") {
  const Tracked tracked = TrackSlowFlight({});
  CHECK(std::ranges::count_if(tracked.live, IsSparse) >= 12);
  CHECK(tracked.Count(FrameStatus::kTracked) >= 3);
  for (int frame = 1; frame < std::ssize(tracked.live); ++frame) {
    CAPTURE(frame);
    if (!IsSparse(tracked.live[frame])) continue;
    CHECK(tracked.live[frame].status == FrameStatus::kSmallMotion);
    const Eigen::Isometry3d truth = SlowFlight().scene.FirstFromCamera(frame);
    CHECK((tracked.Position(frame) - truth.translation()).norm() < 0.01);
    CHECK(DegreesBetween(tracked.result.world_from_camera[frame], truth) < 0.1);
  }
}

TEST_CASE("a jolt that the prediction misses gets dense flow, and is not lost") {
  const Tracked tracked = TrackSlowFlight({});
  CHECK_FALSE(IsSparse(tracked.live[kJoltFrame]));
  CHECK(tracked.Count(FrameStatus::kLost) == 0);
  CHECK(DegreesBetween(tracked.result.world_from_camera[kJoltFrame],
                       SlowFlight().scene.FirstFromCamera(kJoltFrame)) < 0.1);
}

TEST_CASE("every frame is dense if the config asks for it, or the plugin would be no quicker") {
  for (const std::string setting : {"odometry.sparse_points=0", "flow.plugin=dis"}) {
    CAPTURE(setting);
    CHECK(std::ranges::none_of(TrackSlowFlight({setting}).live, IsSparse));
  }
}

TEST_CASE("how far ahead the frames are prepared changes no pose") {
  const auto& [scene, frames] = SlowFlight();
  const Config config = LoadConfig("aerial", kSparseSettings);
  const Tracked one_by_one = Track(config, scene.camera, frames);
  Pipeline pipeline(config, scene.camera);
  std::vector<PreparedFrame> prepared;
  prepared.reserve(frames.size());
  for (const Frame& frame : frames) prepared.push_back(pipeline.Prepare(frame));
  for (std::size_t i = 0; i < frames.size(); ++i) {
    CHECK(pipeline.Process(prepared[i], {}).world_from_camera.matrix() ==
          one_by_one.live[i].world_from_camera.matrix());
  }
}

}  // namespace flowslam::testing
