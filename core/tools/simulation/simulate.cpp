#include "simulation/simulate.h"

#include <fmt/format.h>
#include <tbb/parallel_for.h>

#include <mutex>

#include "disk/output_folder.h"
#include "images/image_writing.h"
#include "rendering/renderer.h"
#include "sensor_logs/imu_calibration_file.h"
#include "simulation/simulated_depth.h"
#include "simulation/simulated_sensors.h"
#include "terminal/progress.h"
#include "trajectories/pose_text.h"

namespace flowslam {

int WriteSimulation(const Scene& scene, const std::filesystem::path& out,
                    const SimulationOptions& options) {
  const SimulatedSensors& sensors = options.sensors;
  std::vector<std::string> names{"image_0",   "depth",   "flow",    "calib.txt",     "times.txt",
                                 "poses.txt", "imu.csv", "gps.csv", "imu_truth.yaml"};
  if (sensors.second_camera) names.emplace_back("image_1");
  if (sensors.depth_camera) names.emplace_back("sensor_depth");
  OutputFolder folder(out, names, options.force);
  const double baseline_m = sensors.baseline_m > 0 ? sensors.baseline_m : scene.baseline_m;
  const Scene right = FromTheRight(scene, baseline_m);
  const int frames = std::min(options.frames, static_cast<int>(scene.world_from_camera.size()));
  const int distinct = scene.lap_frames > 0 ? std::min(frames, scene.lap_frames) : frames;
  Progress progress("frames rendered", distinct);
  std::mutex mutex;
  const auto claim = [&](const char* name, int index) {
    const std::scoped_lock lock(mutex);
    return folder.Claim(fmt::format("{}/{:06}.png", name, index));
  };
  tbb::parallel_for(0, distinct, [&](int frame) {
    const View view = Render(scene, frame, std::min(frame + 1, frames - 1));
    // Later laps are links to the files of the first.
    const auto write = [&](const char* name, int end, const auto& writer) {
      std::filesystem::path original;
      for (int index = frame; index < end; index += distinct) {
        const auto file = claim(name, index);
        std::error_code error;
        if (index > frame) std::filesystem::create_hard_link(original, file, error);
        if (index == frame || error) writer(original = file);
      }
    };
    write("image_0", frames, [&](const auto& file) { WriteImage(file, view.grey); });
    if (sensors.second_camera) {
      const cv::Mat1b grey = Render(right, frame, frame).grey;
      write("image_1", frames, [&](const auto& file) { WriteImage(file, grey); });
    }
    if (sensors.depth_camera) {
      const cv::Mat1w millimetres(cv::Mat(
          1000 * AsDepthCameraSees(view.depth, sensors.depth_noise, sensors.seed * 2000 + frame)));
      write("sensor_depth", frames, [&](const auto& file) { WriteImage(file, millimetres); });
    }
    if (options.dense_truth) {
      cv::Mat1w depth;
      view.depth.convertTo(depth, CV_16U, 256);
      depth.setTo(0, depth == std::numeric_limits<ushort>::max());
      write("depth", frames, [&](const auto& file) { WriteImage(file, depth); });
      write("flow", frames - 1, [&](const auto& file) { WriteFlowFile(file, view.flow); });
    }
    const std::scoped_lock lock(mutex);
    progress.Advance();
  });

  std::string poses;
  std::string times;
  for (int frame = 0; frame < frames; ++frame) {
    poses += KittiRow(scene.FirstFromCamera(frame)) + '\n';
    times += fmt::format("{:.6f}\n", frame / scene.fps);
  }
  const auto projection = [&camera = scene.camera](int index, double shift_m) {
    return fmt::format("P{}: {} 0 {} {} 0 {} {} 0 0 0 1 0\n", index, camera.fx, camera.cx,
                       camera.fx * shift_m, camera.fy, camera.cy);
  };
  WriteFile(folder.Claim("calib.txt"),
            projection(0, 0) + (sensors.second_camera ? projection(1, -baseline_m) : ""));
  WriteFile(folder.Claim("times.txt"), times);
  WriteFile(folder.Claim("poses.txt"), poses);
  const auto [readings, truth] = RecordSensors(scene, frames, sensors);
  WriteFile(folder.Claim("imu.csv"), FormatImuLog(readings.imu));
  WriteFile(folder.Claim("gps.csv"), FormatGpsLog(readings.fixes));
  WriteFile(folder.Claim("imu_truth.yaml"), FormatImuEstimate(truth));
  return frames;
}

Simulation Simulate(const SimulationRequest& request) {
  const int laps = request.laps.value_or(1);
  if (std::min({laps, request.variation, request.frames}) < 1) {
    throw InputError("a simulation's laps, variation and frames count from 1; raise them");
  }
  const Scene scene = MakeScene(request.scene, laps, request.variation);
  if (request.laps && scene.lap_frames == 0) {
    throw InputError("only the street is a loop; leave out --laps");
  }
  return {WriteSimulation(scene, request.out,
                          {request.frames, request.dense_truth, request.force, request.sensors}),
          scene.StartHeight(), scene.remark};
}

}  // namespace flowslam
