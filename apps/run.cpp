#include "flowslam/run.h"

#include <fmt/format.h>

#include "command_line.h"
#include "flowslam/installation.h"
#include "pose_printer.h"

namespace flowslam {
namespace {

void AddRunOptions(CommandLine& line) {
  line.AddValue("out", "DIR", "The run folder (default: out)");
  line.AddFlag("force", "Replace an earlier run there");
  line.AddValue("calib", "FILE",
                "The camera's calibration (default: the dataset's, or it is found)");
  line.AddFlag("rescale-calib", "Adapt a calibration made at another image size");
  line.AddValue(
      "lens-model", "pinhole|fisheye|rectified",
      "How to read the calibration, if it does not say; or that the frames are undistorted");
  line.AddValue("fov", "DEG", "Horizontal field of view to start from, if there is no calibration");
  line.AddValue("mask", "FILE", "An image that is black where frames must be ignored");
  line.AddValue("frames", "FIRST:END[:STEP]", "The frames to use, without END");
  line.AddValue("topic", "TOPIC", "The images of a ROS bag that has several");
  line.AddValue("imu", "FILE|TOPIC|auto",
                "An IMU's log, for metres and the vertical. It needs no calibration");
  line.AddValue("imu-calib", "FILE",
                "Where that IMU sits, if you know: Kalibr's, EuRoC's, or a run's imu.yaml");
  line.AddValue("gps", "FILE|TOPIC|auto",
                "A receiver's fixes, for metres and a place on the earth");
  line.AddValue("depth", "FOLDER|TOPIC|auto",
                "A depth camera's images, for metres from the first frame");
  line.AddValue("depth-unit", "METRES",
                "One step in those images (default: the dataset's, or 0.001)");
  line.AddValue("right", "FOLDER|TOPIC|auto|half",
                "A second camera, for the same. It may be a video, or each frame's other half");
  line.AddValue("right-calib", "FILE",
                "That camera's lens and place (default: the dataset's, or in --calib)");
  line.AddValue(
      "world", "camera|level|enu",
      "The final results' axes: the first camera's (default), z up, or east, north and up");
  line.AddValue("truth", "FILE", "A trajectory to score against (default: the dataset's)");
  line.AddValue("truth-frame", "auto|stored|fit|camN",
                "The frame that the truth is moved to, as in eval");
  line.AddValue("map", "FILE", "Find the camera in a saved map, and give poses in its frame");
  line.AddFlag("save-map", "Write map.flowslam, which with --map is that map grown");
  line.AddFlag("save-colmap", "Write the keyframes, their poses and points as a COLMAP model");
  line.AddFlag("save-depth", "Write each frame's depth and its deviation");
  line.AddValue("video", "FILE", "Write flow, uncertainty and depth as a video");
  line.AddValue("poses", "-|FILE", "Print each pose as it is made, as a row of a TUM file");
  line.AddOptionalFile("view", ".rrd", "Show the run in Rerun, or record that without a display");
  line.AddConfigOptions();
}

/// The options become settings, so that the run's config.yaml repeats it.
std::vector<Setting> SettingsOfRun(const CommandLine& line) {
  std::vector<Setting> settings;
  if (!line.Operand(0).empty()) settings.push_back({"input.path", line.Operand(0), "INPUT", {}});
  std::string chapters;
  for (std::size_t i = 1; !line.Operand(i).empty(); ++i)
    chapters += (i > 1 ? "|" : "") + std::filesystem::absolute(line.Operand(i)).string();
  // A new input does not take over the chapters of a config.
  if (!settings.empty()) settings.push_back({"input.chapters", chapters, "CHAPTER", {}});
  for (const auto& [option, key] : {std::pair("calib", "input.calib"),
                                    {"fov", "input.fov_deg"},
                                    {"mask", "input.mask"},
                                    {"frames", "input.frames"},
                                    {"topic", "input.topic"},
                                    {"imu", "input.imu"},
                                    {"imu-calib", "input.imu_calib"},
                                    {"gps", "input.gps"},
                                    {"depth", "input.depth"},
                                    {"depth-unit", "input.depth_unit_m"},
                                    {"right", "input.right"},
                                    {"right-calib", "input.right_calib"},
                                    {"world", "output.world"},
                                    {"truth", "input.truth"},
                                    {"map", "input.map"},
                                    {"lens-model", "input.lens_model"},
                                    {"truth-frame", "input.truth_frame"}}) {
    if (line.Has(option)) {
      settings.push_back({key, line.Value(option), std::string("--") + option, {}});
    }
  }
  for (const auto& [flag, key] : {std::pair("rescale-calib", "input.rescale_calib"),
                                  {"save-depth", "output.depth"},
                                  {"save-map", "output.map"},
                                  {"save-colmap", "output.colmap"}}) {
    if (line.Has(flag)) settings.push_back({key, "true", "", {}});
  }
  return settings;
}

/// The file that an option names, which must not replace another unasked.
std::string NewFile(const CommandLine& line, const char* option) {
  std::string file = line.Value(option);
  if (std::error_code error;
      file != "-" && std::filesystem::is_regular_file(file, error) && !line.Has("force")) {
    throw InputError(fmt::format(
        "--{} {} exists; choose another name, or pass --force to replace it", option, file));
  }
  return file;
}

LiveView OpenView(const CommandLine& line, const Host& host) {
  if (!line.Has("view")) return {};
  if (!host.open_view) throw InputError("--view needs Rerun; " + HowToInstallPython("[view]"));
  return host.open_view(NewFile(line, "view"));
}

}  // namespace

int RunCommand(const Invocation& invocation) {
  CommandLine line(
      "run", {"[INPUT]", "[CHAPTER...]"},
      "Tracks a video, a folder of images, a dataset such as KITTI, EuRoC or TUM, a ROS\n"
      "bag, or until Ctrl-C a camera such as /dev/video0 or a stream's URL.\n"
      "A video that was split is named by its files in order, or by their folder.\n"
      "INPUT may be left out if the config names it, as a run's config.yaml does.");
  AddRunOptions(line);
  if (!line.Parse(invocation)) return 0;

  // It comes first, since a plugin may print as it is loaded.
  std::optional<PosePrinter> printer;
  if (line.Has("poses")) printer.emplace(NewFile(line, "poses"));
  const Config config = line.MakeConfig(SettingsOfRun(line));
  const bool in_map =
      !std::get<std::filesystem::path>(config.Section("input").values.at("map")).empty();
  const LiveView view = OpenView(line, invocation.host);
  const RunRequest request{
      .out = line.Value("out", "out"),
      .video = line.Value("video"),
      .force = line.Has("force"),
      .stop = &CatchStopSignals(),
      .open_bag = invocation.host.open_bag,
      .on_frame = [&](const InputFrame& input, const FrameResult& result, const Camera& camera) {
        if (printer) printer->Print(input, result, in_map);
        if (view.show_frame) view.show_frame(input, result, camera);
      }};
  const RunLog log = RunSequence(config, request);
  if (view.show_result) view.show_result(log.result);
  fmt::print("{}results      {}\n", Describe(log), (request.out / "report.html").string());
  return log.Succeeded() ? 0 : 1;
}

}  // namespace flowslam
