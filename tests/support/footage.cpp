#include "tests/support/footage.h"

#include <fmt/format.h>
#include <tbb/parallel_for.h>

#include "disk/output_file.h"
#include "images/image_writing.h"
#include "lenses/calibration.h"
#include "scores/trajectory_score.h"
#include "suites/fixtures.h"

namespace flowslam::testing {

static RunLog RunInFolder(const std::vector<cv::Mat1b>& frames,
                          const std::optional<Calibration>& lens, const std::string& preset,
                          Words settings) {
  const TemporaryFolder folder;
  for (std::size_t i = 0; i < frames.size(); ++i) {
    WriteImage(folder / fmt::format("{}.png", i), frames[i]);
  }
  if (lens) WriteFile(folder / "camera.yaml", FormatCalibration(*lens));
  settings.insert(settings.begin(), "input.path=" + (folder / "").string());
  return RunSequence(LoadConfig(preset, settings), {folder / "out"});
}

Footage::Footage(Scene scene, int count, const std::function<Eigen::Isometry3d(int frame)>& pose_at)
    : camera(scene.camera), frames(count) {
  for (int frame = 0; frame < count; ++frame) truth.push_back(pose_at(frame));
  scene.world_from_camera = truth;
  tbb::parallel_for(0, count, [&](int frame) { frames[frame] = Render(scene, frame, frame).grey; });
}

Footage Footage::Picked(const std::vector<int>& indices) const {
  Footage picked = *this;
  picked.frames.clear();
  picked.truth.clear();
  for (const int index : indices) {
    picked.frames.push_back(frames.at(index).clone());
    picked.truth.push_back(truth.at(index));
  }
  return picked;
}

RunLog Footage::Run(const Words& settings) const {
  return RunOnFrames(frames, camera, "default", settings);
}

RunLog Footage::RunWithLens(const Calibration& lens, const Words& settings) const {
  return RunInFolder(frames, lens, "default", settings);
}

RunLog Footage::RunWithoutLens(const Words& settings) const {
  return RunInFolder(frames, {}, "default", settings);
}

double Footage::ErrorM(const RunLog& log) const {
  return ScoreTrajectory({log.result.world_from_camera}, {truth}, "sim3").ate_m;
}

double Footage::TurnErrorDeg(const RunLog& log, int from, int to) const {
  const auto turn = [&](const Poses& poses) -> Eigen::Matrix3d {
    return poses.at(from).linear().transpose() * poses.at(to).linear();
  };
  return VectorFromRotation(turn(truth).transpose() * turn(log.result.world_from_camera)).norm() *
         kDegreesPerRadian;
}

RunLog RunOnFrames(const std::vector<cv::Mat1b>& frames, const Camera& camera,
                   const std::string& preset, Words settings) {
  return RunInFolder(frames, Calibration{"", camera}, preset, std::move(settings));
}

const Scene& SmallRoom() {
  static const Scene room = [] {
    Scene scene = MakeRoom();
    scene.camera = Resized(scene.camera, {320, 240});
    scene.sensor = {};
    scene.path = {};
    return scene;
  }();
  return room;
}

}  // namespace flowslam::testing
