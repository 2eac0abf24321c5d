#include <opencv2/imgproc.hpp>

#include "flowslam/pipeline.h"

#include "flowslam/statistics.h"
#include "tests/tracked.h"

namespace flowslam::testing {

/// Renders the forest, small, from `pose_at(frame)`, and checks where the aerial preset ends up.
template <typename PoseAt>
static Tracked Fly(int count, PoseAt pose_at, double tolerance_m, const Words& settings = {}) {
  const auto [scene, frames] = Flight(count, pose_at);
  Tracked tracked = Track(
      LoadConfig("aerial",
                 settings + Words{fmt::format("scale.camera_height_m={}", scene.StartHeight())}),
      scene.camera, frames);
  double worst_m = 0;
  double worst_deg = 0;
  for (int frame = 0; frame < count; ++frame) {
    worst_m = std::max(
        worst_m, (tracked.Position(frame) - scene.FirstFromCamera(frame).translation()).norm());
    worst_deg = std::max(worst_deg, DegreesBetween(tracked.result.world_from_camera[frame],
                                                   scene.FirstFromCamera(frame)));
  }
  std::string history;
  for (const FrameResult& frame : tracked.live) {
    history +=
        fmt::format("{}({} {}) ", StatusName(frame.status), frame.inliers, frame.scale_source);
  }
  INFO(history);
  CHECK(worst_m <= tolerance_m);
  CHECK(worst_deg < 0.5);
  return tracked;
}

TEST_CASE("a drive gives metric poses, depth and a map, with each kind of PnP fusion") {
  const Clip& clip = SharedClip();
  const int last = kClipFrames - 1;
  for (const auto& [preset, fusion] : {std::pair("kitti", "weighted"),
                                       {"kitti", "off"},
                                       {"paper", "average"},
                                       {"fast", "weighted"}}) {
    const std::string variant = fmt::format("{} {}", preset, fusion);
    INFO(variant);
    const Tracked tracked =
        Track(LoadConfig(preset, {fmt::format("odometry.pnp_fusion={}", fusion)}),
              clip.scene.camera, clip.frames);
    CHECK(tracked.result.metric);
    CHECK((tracked.Position(last) - clip.scene.FirstFromCamera(last).translation()).norm() < 0.3);
    const DepthMap& depth = tracked.live[last].depth;
    const cv::Mat1f truth = SampleOnGrid(clip.views[last].depth, depth.grid);
    CHECK(std::abs(Median(cv::Mat1d(depth.inverse_depth.mul(truth)).reshape(1, 1)) - 1) < 0.04);
    const auto on_road = [&](const MapPoint& point) {
      return std::abs(point.position.y() - kVehicleCameraHeightM) < 0.1;
    };
    // In so small an image, the grid of `fast` has too few rows on the road to tell it from a rim.
    if (preset == std::string("fast")) continue;
    CHECK(std::count_if(tracked.result.map.begin(), tracked.result.map.end(), on_road) > 100);
  }
  CHECK_FALSE(Track(LoadConfig("default"), clip.scene.camera, clip.frames).result.metric);
}

TEST_CASE("a camera at rest from the first frame stays exactly at rest") {
  CHECK(Fly(
            8,
            [](int) {
              return Heading({0, -2, 0}, 0);
            },
            0)
            .Count(FrameStatus::kAtRest) == 7);
}

TEST_CASE("yaw on the spot invents no translation") {
  Fly(
      25,
      [](int frame) {
        return Heading({0, -2, 0}, 0.06 * frame);
      },
      0);
}

TEST_CASE("a drone that flies, hovers, yaws out of its depth map and flies on keeps its scale") {
  const Tracked tracked = Fly(
      60,
      [](int frame) {
        const double onwards = 0.2 * std::max(0, frame - 45);
        return Heading({onwards, -2 - 0.03 * std::min(frame, 15), 0.2 * std::min(frame, 15)},
                       0.07 * std::clamp(frame - 20, 0, 25), -0.2);
      },
      0.15);
  CHECK(tracked.Count(FrameStatus::kAtRest) >= 4);
  CHECK(std::any_of(tracked.live.begin(), tracked.live.end(),
                    [](const FrameResult& frame) { return frame.scale_source == "height"; }));
}

TEST_CASE("a downward camera tracks over a flat scene") {
  Fly(
      15,
      [](int frame) {
        return Heading({200 + 0.3 * frame, -5 - 0.05 * frame, 0.1 * frame}, 0.02 * frame,
                       -std::numbers::pi / 2);
      },
      0.1);
}

TEST_CASE("on a fast open road each frame is a keyframe, with no need of metres") {
  const Scene scene = MakeScene("highway");
  std::vector<Frame> frames(10);
  tbb::parallel_for(0, 10, [&](int i) {
    frames[i] = {i, i / scene.fps, Render(scene, 8 + i, i).grey};
  });
  const auto waits = [&](const Words& settings) {
    Tracked tracked =
        Track(LoadConfig("default", settings + Words{"refine.plugin=none"}), scene.camera, frames);
    // The depth map takes a few steps to reach the near road.
    tracked.live.erase(tracked.live.begin(), tracked.live.begin() + 5);
    return tracked.Count(FrameStatus::kSmallMotion);
  };
  CHECK(waits({}) == 0);
  CHECK(waits({"odometry.max_approach=0"}) > 0);
}

TEST_CASE("a drive that starts at full speed has its metres at once, also after a cut") {
  // From four frames away, each dash of the lane would be taken for the next one.
  constexpr int kStretch = 6;
  const Scene street = MakeScene("street");
  const Scene highway = MakeScene("highway");
  for (const int start : {45, 90, 120}) {
    for (const int cut : {0, kStretch}) {
      CAPTURE(start);
      CAPTURE(cut);
      std::vector<Frame> frames(cut + kStretch);
      tbb::parallel_for(0, cut + kStretch, [&](int i) {
        const auto view = i < cut ? Render(street, i, i) : Render(highway, start + i - cut, i);
        frames[i] = {i, i / highway.fps, view.grey};
      });
      const Tracked tracked =
          Track(LoadConfig("kitti", {"loop.plugin=none"}), highway.camera, frames);
      const Eigen::Vector3d truth = highway.FirstFromCamera(start + kStretch - 1).translation() -
                                    highway.FirstFromCamera(start).translation();
      CHECK((tracked.Position(cut + kStretch - 1) - tracked.Position(cut)).norm() ==
            doctest::Approx(truth.norm()).epsilon(0.03));
    }
  }
}

TEST_CASE("a return to the start closes true loops, and only those") {
  const Tracked tracked = Fly(70, OnCircle, 0.15, kEarlyLoops);
  CHECK(tracked.result.loops.size() >= 2);
  for (const Loop& loop : tracked.result.loops) {
    CHECK(std::abs(loop.frame - loop.earlier_frame - 56) < 10);
    CHECK(loop.weight == 1);
  }
}

TEST_CASE("frames that are enlarged close as many loops") {
  const auto& [scene, frames] = SharedCircle();
  const Config config =
      LoadConfig("aerial", kEarlyLoops + Words{"refine.plugin=none", "odometry.grid_stride_px=0"});
  std::vector<Frame> large;
  for (const Frame& frame : frames) {
    cv::resize(frame.grey, large.emplace_back(Frame{frame.index, frame.time_s}).grey, {1120, 840},
               0, 0, cv::INTER_CUBIC);
  }
  const std::size_t loops = Track(config, scene.camera, frames).result.graph.loops.size();
  CHECK(loops >= 2);
  CHECK(
      Track(config, Resized(scene.camera, large[0].grey.size()), large).result.graph.loops.size() >=
      loops);
}

TEST_CASE("a covered lens and a cut are lost, hold the pose, and tracking resumes") {
  const Clip& clip = SharedClip();
  std::vector<Frame> frames = clip.frames;
  frames[3].grey = frames[4].grey = cv::Mat1b(frames[0].grey.size(), 0);
  for (int frame = 250; frame < 254; ++frame) {
    frames.push_back({frame, 0, Render(clip.scene, frame, frame).grey});
  }
  const Tracked tracked = Track(LoadConfig("kitti"), clip.scene.camera, frames);
  for (const int frame : {3, 4, kClipFrames}) {
    CHECK(tracked.live[frame].status == FrameStatus::kLost);
    CHECK(tracked.Position(frame) == tracked.Position(frame - 1));
    CHECK(
        tracked.live[frame].world_from_camera.isApprox(tracked.live[frame - 1].world_from_camera));
  }
  CHECK(tracked.Count(FrameStatus::kLost) <= 4);
  const double after_cut =
      (tracked.Position(kClipFrames + 3) - tracked.Position(kClipFrames)).norm();
  CHECK(std::abs(after_cut / clip.SecondFromFirst(250, 253).translation().norm() - 1) < 0.05);
}

TEST_CASE("masked pixels give no matches") {
  std::vector<Frame> frames(SharedClip().frames.begin(), SharedClip().frames.begin() + 2);
  cv::Mat1b mask(frames[0].grey.size(), 255);
  mask.colRange(0, 300) = 0;
  frames[0].mask = frames[1].mask = mask;
  const cv::Mat1b valid =
      Track(LoadConfig("default"), SharedClip().scene.camera, frames).live[1].matches.valid;
  CHECK(cv::countNonZero(valid.colRange(0, 50)) == 0);
  CHECK(cv::countNonZero(valid) > 500);
}

}  // namespace flowslam::testing
