#include "flowslam/run.h"

#include <fmt/core.h>

#include "apps/command_line.h"

namespace flowslam {

int RunCommand(const Arguments& arguments) {
  CommandLine line("run", {"[INPUT]"},
                   "Tracks a video, a folder of images, or a dataset such as KITTI, EuRoC or TUM.\n"
                   "INPUT may be left out if the config names it, as a run's config.yaml does.");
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
  line.AddValue("truth", "FILE", "A trajectory to score against (default: the dataset's)");
  line.AddValue("truth-frame", "auto|stored|fit|camN",
                "The frame that the truth is moved to, as in eval");
  line.AddValue("map", "FILE", "Find the camera in a saved map, and give poses in its frame");
  line.AddFlag("save-map", "Write map.flowslam, which with --map is that map grown");
  line.AddFlag("save-colmap", "Write the keyframes, their poses and points as a COLMAP model");
  line.AddFlag("save-depth", "Write each frame's depth and its deviation");
  line.AddValue("video", "FILE", "Write flow, uncertainty and depth as a video");
  line.AddConfigOptions();
  if (!line.Parse(arguments)) return 0;

  // The options become settings, so that the run's config.yaml repeats it.
  Layer settings;
  if (!line.Operand(0).empty()) settings.push_back({"input.path", line.Operand(0), "INPUT", {}});
  for (const auto& [option, key] : {std::pair("calib", "input.calib"),
                                    {"fov", "input.fov_deg"},
                                    {"mask", "input.mask"},
                                    {"frames", "input.frames"},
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

  const RunRequest request{line.Value("out", "out"), line.Value("video"), line.Has("force"),
                           &CatchStopSignals()};
  const RunLog log = RunSequence(line.MakeConfig(settings), request);
  fmt::print("{}results      {}\n", Describe(log), (request.out / "report.html").string());
  return log.Succeeded() ? 0 : 1;
}

}  // namespace flowslam
