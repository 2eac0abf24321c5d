
#include <fmt/ranges.h>

#include "command_line.h"
#include "flowslam/simulation.h"
#include "flowslam/text.h"

namespace flowslam {
namespace {

void AddSensorOptions(CommandLine& line) {
  line.AddValue("imu-noise", "X", "The IMU's noise, as a multiple of a good phone's (default: 1)");
  line.AddValue("imu-bias", "X", "The same for its biases (default: 1)");
  line.AddValue("imu-lag", "S", "How many seconds late its stamps are (default: 0.02)");
  line.AddValue("imu-mounting", "RX,RY,RZ,X,Y,Z",
                "imu_from_camera: a rotation vector in degrees, and a translation in metres");
  line.AddValue("gps-noise", "M", "The receiver's error on each level axis (default: 1)");
  line.AddValue("gps-lag", "S", "How many seconds late its stamps are (default: 0)");
  line.AddValue("sensor-seed", "N", "Other noise and biases (default: the variation)");
  line.AddFlag("stereo", "Also write a second camera, as image_1");
  line.AddValue("baseline", "M", "Its distance to the right (default: one that suits the scene)");
  line.AddFlag("rgbd", "Also write a noisy depth camera's millimetres, as sensor_depth");
  line.AddValue("depth-noise", "X", "Its noise, as a multiple of a Kinect's (default: 1)");
}

SimulatedSensors SensorsOf(const CommandLine& line) {
  SimulatedSensors sensors;
  sensors.imu_noise = line.Number("imu-noise", sensors.imu_noise, {0, 1000});
  sensors.imu_bias = line.Number("imu-bias", sensors.imu_bias, {0, 1000});
  sensors.imu_lag_s = line.Number("imu-lag", sensors.imu_lag_s, {-4e9, 4e9});
  sensors.gps_noise_m = line.Number("gps-noise", sensors.gps_noise_m, {0, 1000});
  sensors.gps_lag_s = line.Number("gps-lag", sensors.gps_lag_s, {-4e9, 4e9});
  sensors.seed = line.Count("sensor-seed", line.Count("variation", 1, 1000), 1'000'000);
  sensors.second_camera = line.Has("stereo") || line.Has("baseline");
  sensors.baseline_m = line.Number("baseline", 0, {0, 5});
  sensors.depth_camera = line.Has("rgbd") || line.Has("depth-noise");
  sensors.depth_noise = line.Number("depth-noise", sensors.depth_noise, {0, 1000});
  if (!line.Has("imu-mounting")) return sensors;
  std::string text = line.Value("imu-mounting");
  std::ranges::replace(text, ',', ';');
  const std::vector<TextRow> rows = SplitRows(text, "--imu-mounting");
  const std::vector<double> values = rows.size() == 1 ? rows[0].Numbers() : std::vector<double>();
  if (values.size() != sensors.imu_mounting.size() ||
      std::ranges::any_of(values, [](double value) { return std::abs(value) > 360; }))
    throw InputError(
        "--imu-mounting takes six numbers of up to 360; write them as in 0,90,0,0.1,0,0");
  std::ranges::copy(values, sensors.imu_mounting.begin());
  return sensors;
}

}  // namespace

int SimulateCommand(const Invocation& invocation) {
  CommandLine line("simulate", {fmt::to_string(fmt::join(SceneNames(), "|"))},
                   "Renders a sequence in the KITTI layout, with exact poses, depth and flow,\n"
                   "and the logs of an IMU and a GPS receiver.");
  line.AddValue("out", "DIR", "The folder to write (required)");
  line.AddFlag("force", "Replace an earlier rendering there");
  line.AddValue("frames", "N", "Stop after this many frames");
  line.AddValue("laps", "N", "Laps of the street (default: 1)");
  line.AddValue("variation", "N",
                "Other surroundings, and in the room another path and hazard (default: 1)");
  line.AddFlag("no-dense-truth", "Leave out depth and flow, which take most of the time and space");
  AddSensorOptions(line);
  line.AddThreads();
  if (!line.Parse(invocation)) return 0;

  const SimulationRequest request{
      .scene = line.Operand(0),
      .out = line.Required("out"),
      .variation = line.Count("variation", 1, 1000),
      .laps = line.Has("laps") ? std::optional(line.Count("laps", 1, 1000)) : std::nullopt,
      .frames = line.Count("frames", 1'000'000, 1'000'000),
      .dense_truth = !line.Has("no-dense-truth"),
      .force = line.Has("force"),
      .sensors = SensorsOf(line)};
  const Simulation simulation = Simulate(request);
  if (!simulation.remark.empty()) fmt::print("variation      {}\n", simulation.remark);
  fmt::print("frames         {}\ncamera height  {:.4g} m at the start\nresults        {}\n",
             simulation.frames, simulation.camera_height_m, request.out.string());
  return 0;
}

}  // namespace flowslam
