// What a program that embeds the pipeline may do with its frames and its results.
#include "tests/tracked.h"

namespace flowslam::testing {

static Config Drive() { return LoadConfig("kitti", {"odometry.min_parallax_px=8"}); }

static void CheckSamePoses(const FinalResult& result, const FinalResult& expected) {
  REQUIRE(result.world_from_camera.size() == expected.world_from_camera.size());
  for (std::size_t i = 0; i < expected.world_from_camera.size(); ++i) {
    CHECK(result.world_from_camera[i].matrix() == expected.world_from_camera[i].matrix());
  }
}

TEST_CASE("meanwhile may overwrite the frame that is being processed") {
  const Clip& clip = SharedClip();
  Pipeline pipeline(Drive(), clip.scene.camera);
  PreparedFrame frame = pipeline.Prepare(clip.frames[0]);
  for (int next = 1; next <= kClipFrames; ++next) {
    pipeline.Process(frame, [&] {
      frame.frame.grey = 0;
      frame = pipeline.Prepare(clip.frames[next % kClipFrames]);
    });
  }
  CheckSamePoses(pipeline.Finish(), Track(Drive(), clip.scene.camera, clip.frames).result);
}

TEST_CASE("if meanwhile throws, the frame is still processed in full") {
  const Clip& clip = SharedClip();
  Pipeline pipeline(Drive(), clip.scene.camera);
  for (const Frame& frame : clip.frames) {
    CHECK_THROWS_AS(pipeline.Process(pipeline.Prepare(frame), [] { throw std::range_error(""); }),
                    std::range_error);
  }
  CheckSamePoses(pipeline.Finish(), Track(Drive(), clip.scene.camera, clip.frames).result);
}

TEST_CASE("a pose is shown before mapping, and an observer that throws changes nothing") {
  const Clip& clip = SharedClip();
  const Config config =
      LoadConfig("kitti", {"odometry.min_parallax_px=8", "refine.plugin=bundle-adjustment"});
  Pipeline watched(config, clip.scene.camera);
  Pipeline plain(config, clip.scene.camera);
  double largest_change_m = 0;
  int before_keyframes = 0;
  for (const Frame& frame : clip.frames) {
    std::vector<FrameResult> early;
    const auto observe = [&](const FrameResult& result) {
      early.push_back(result);
      throw std::range_error("");
    };
    CHECK_THROWS_AS(watched.Process(frame, {}, observe), std::range_error);
    const FrameResult result = plain.Process(frame);
    REQUIRE(early.size() == 1);
    const bool is_before_keyframe = early[0].keyframe == result.keyframe - 1;
    before_keyframes += static_cast<int>(is_before_keyframe);
    CHECK((is_before_keyframe || early[0].keyframe == result.keyframe));
    CHECK(early[0].status == (is_before_keyframe ? FrameStatus::kSmallMotion : result.status));
    largest_change_m = std::max(
        largest_change_m,
        (early[0].world_from_camera.translation() - result.world_from_camera.translation()).norm());
  }
  CHECK(before_keyframes > 0);
  // The Refiner has moved some keyframe since, but by a small part of a step.
  CHECK(largest_change_m > 1e-6);
  CHECK(largest_change_m < 0.05);
  CheckSamePoses(watched.Finish(), plain.Finish());
}

TEST_CASE("the caller may reuse its mask") {
  const Clip& clip = SharedClip();
  std::vector<Frame> frames = clip.frames;
  for (Frame& frame : frames) frame.mask = cv::Mat1b(frame.grey.size(), 255);
  const FinalResult expected = Track(Drive(), clip.scene.camera, frames).result;
  Pipeline pipeline(Drive(), clip.scene.camera);
  for (Frame& frame : frames) {
    pipeline.Process(frame);
    frame.mask = 0;
  }
  CheckSamePoses(pipeline.Finish(), expected);
}

TEST_CASE("the caller may change every image of a result") {
  const Clip& clip = SharedClip();
  const Config config = LoadConfig("default");
  Pipeline pipeline(config, clip.scene.camera);
  for (const Frame& frame : clip.frames) {
    const FrameResult result = pipeline.Process(frame);
    for (cv::Mat image : std::vector<cv::Mat>{result.depth.inverse_depth, result.depth.variance,
                                              result.matches.reference.grey, result.matches.flow,
                                              result.matches.valid, result.matches.information}) {
      if (!image.empty()) image = 1;
    }
  }
  CheckSamePoses(pipeline.Finish(), Track(config, clip.scene.camera, clip.frames).result);
}

TEST_CASE("frames whose index is left at 0 are numbered, and close their loops") {
  std::vector<Frame> frames = SharedCircle().frames;
  for (Frame& frame : frames) frame = {.grey = frame.grey};
  const Tracked tracked =
      Track(LoadConfig("aerial", kEarlyLoops), SharedCircle().scene.camera, frames);
  REQUIRE(tracked.result.loops.size() >= 2);
  CHECK(std::abs(tracked.result.loops[0].frame - tracked.result.loops[0].earlier_frame - 56) < 10);
}

TEST_CASE("finishing half way changes nothing that follows") {
  const auto& [scene, frames] = SharedCircle();
  const Config config = LoadConfig("aerial", kEarlyLoops);
  Pipeline pipeline(config, scene.camera);
  for (const Frame& frame : frames) {
    pipeline.Process(frame);
    if (frame.index == 60) pipeline.Finish();
  }
  CheckSamePoses(pipeline.Finish(), Track(config, scene.camera, frames).result);
}

}  // namespace flowslam::testing
