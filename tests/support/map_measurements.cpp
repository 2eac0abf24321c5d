#include "tests/support/map_measurements.h"

#include <fmt/format.h>

#include "disk/output_file.h"
#include "flowslam/statistics.h"
#include "trajectories/pose_text.h"

namespace flowslam::testing {
namespace {

/// A run's positions, a column for each frame.
struct RunPositions {
  RunPositions(const MeasuredRun& run, const std::filesystem::path& truth_file) {
    const auto true_poses = ReadTrajectory(truth_file).world_from_camera;
    const auto columns = run.FrameColumns();
    const std::array corrected{columns.at("map_x"), columns.at("map_y"), columns.at("map_z")};
    const auto count = std::ssize(run.trajectory.frames);
    truth = live = final = Eigen::Matrix3Xd(3, count);
    for (int i = 0; i < count; ++i) {
      truth.col(i) = true_poses.at(run.trajectory.frames[i]).translation();
      for (int axis = 0; axis < 3; ++axis) live(axis, i) = std::stod(corrected[axis].at(i));
      final.col(i) = run.trajectory.world_from_camera.at(i).translation();
    }
    for (const std::string& cell : columns.at("placed")) placed.push_back(cell == "1");
  }

  Eigen::Matrix3Xd truth;
  Eigen::Matrix3Xd live;
  Eigen::Matrix3Xd final;
  std::vector<bool> placed;
};

Eigen::Affine3d FitToTruth(const MeasuredRun& run, const Eigen::Matrix3Xd& positions,
                           const Eigen::Matrix3Xd& truth) {
  return Eigen::Affine3d(Eigen::umeyama(positions, truth, run.summary.at("metric") == false));
}

}  // namespace

std::filesystem::path WriteKittiWithCut(const std::filesystem::path& data,
                                        const std::filesystem::path& folder) {
  const std::filesystem::path source = std::filesystem::absolute(data / "kitti/sequences/00");
  const auto truth = ReadTrajectory(data / "kitti/poses/00.txt").world_from_camera;
  const auto image = [](int frame) { return fmt::format("image_0/{:06}.png", frame); };
  std::filesystem::create_directories(folder / "image_0");
  std::filesystem::copy(source / "calib.txt", folder);
  std::string poses;
  int count = 0;
  for (int frame = 100; frame < 1630; frame = frame == 419 ? 1575 : frame + 1) {
    std::filesystem::create_symlink(source / image(frame), folder / image(count++));
    poses += KittiRow(truth.at(frame)) + '\n';
  }
  WriteFile(folder / "poses.txt", poses);
  return folder;
}

Placement MeasurePlacement(const std::filesystem::path& input, const std::filesystem::path& truth,
                           const std::string& preset, const std::string& map_frames,
                           const std::string& frames) {
  const MeasuredRun map(input, {"--config", preset, "--frames", map_frames, "--save-map"});
  const MeasuredRun run(
      input, {"--config", preset, "--frames", frames, "--map", map.folder / "run/map.flowslam"});
  const RunPositions mapped(map, truth);
  const RunPositions found(run, truth);
  const Eigen::Affine3d truth_from_map = FitToTruth(map, mapped.final, mapped.truth);
  std::vector<double> errors;
  std::vector<double> live_errors;
  for (int i = 0; i < found.truth.cols(); ++i) {
    errors.push_back((truth_from_map * found.final.col(i) - found.truth.col(i)).norm());
    if (!found.placed[i]) continue;
    live_errors.push_back((truth_from_map * found.live.col(i) - found.truth.col(i)).norm());
  }
  return {100.0 * static_cast<double>(live_errors.size()) / static_cast<double>(errors.size()),
          static_cast<std::size_t>(std::find(found.placed.begin(), found.placed.end(), true) -
                                   found.placed.begin()),
          Median(errors),
          Quantile(errors, 1),
          Median(live_errors),
          Quantile(live_errors, 1)};
}

double CorrectedLiveAte(const MeasuredRun& run, const std::filesystem::path& truth) {
  const RunPositions positions(run, truth);
  const Eigen::Matrix3Xd moved = FitToTruth(run, positions.live, positions.truth) * positions.live;
  return std::sqrt((moved - positions.truth).colwise().squaredNorm().mean());
}

}  // namespace flowslam::testing
