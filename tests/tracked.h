// Running frames through a Pipeline, for the tests of it.
#pragma once

#include <tbb/parallel_for.h>

#include "flowslam/pipeline.h"
#include "scenes/scene_builder.h"
#include "tests/checks.h"

namespace flowslam::testing {

struct Tracked {
  std::vector<FrameResult> live;
  FinalResult result;

  int Count(FrameStatus status) const {
    return static_cast<int>(std::count_if(live.begin(), live.end(), [&](const FrameResult& frame) {
      return frame.status == status;
    }));
  }
  Eigen::Vector3d Position(int frame) const {
    return result.world_from_camera.at(frame).translation();
  }
};

inline Tracked Track(const Config& config, const Camera& camera, const std::vector<Frame>& frames) {
  Pipeline pipeline(config, camera);
  Tracked tracked;
  for (const Frame& frame : frames) tracked.live.push_back(pipeline.Process(frame));
  tracked.result = pipeline.Finish();
  return tracked;
}

/// The forest, small, from `pose_at(frame)`.
struct Flight {
  template <typename PoseAt>
  Flight(int count, PoseAt pose_at) : scene(MakeForest()), frames(count) {
    scene.camera = Resized(scene.camera, {320, 240});
    scene.world_from_camera.clear();
    for (int frame = 0; frame < count; ++frame) scene.world_from_camera.push_back(pose_at(frame));
    tbb::parallel_for(0, count, [&](int frame) {
      frames[frame] = {frame, 0.1 * frame, Render(scene, frame, frame).grey};
    });
  }

  Scene scene;
  std::vector<Frame> frames;
};

/// A circle of 56 frames, and a little more.
inline Eigen::Isometry3d OnCircle(int frame) {
  return Heading({2 - 2 * std::cos(frame / 9.0), -2, 2 * std::sin(frame / 9.0)}, 0, -0.3);
}

inline const Flight& SharedCircle() {
  static const Flight flight(70, OnCircle);
  return flight;
}

inline const Words kEarlyLoops{"loop.min_frame_gap=45", "loop.search_every=4"};

}  // namespace flowslam::testing
