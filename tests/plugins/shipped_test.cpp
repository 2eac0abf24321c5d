#include <fmt/ranges.h>

#include "config/core_options.h"
#include "flowslam/conformance.h"
#include "flowslam/pipeline.h"
#include "images/image_writing.h"
#include "lenses/calibration.h"
#include "tests/checks.h"

namespace flowslam::testing {

TEST_CASE("every shipped plugin passes its conformance suite") {
  const PluginRegistry registry;
  CHECK(registry.Plugins().size() >= 20);
  for (const PluginInfo& plugin : registry.Plugins()) {
    for (const RuleResult& result : CheckPlugin(plugin, {}).rules) {
      CHECK_MESSAGE(result.failure.empty(), plugin.name, ": ", result.failure);
    }
  }
}

TEST_CASE("every combination of the shipped tracking plugins tracks a short clip") {
  constexpr int kFrames = 3;
  const TemporaryFolder folder;
  Scene scene = SharedClip().scene;
  scene.camera = {240, 120, 200, 200, 119.5, 49.5};
  std::vector<Frame> frames;
  std::string distances = "0\n";
  for (int i = 0; i < kFrames; ++i) {
    const View view = Render(scene, i, i + 1);
    frames.push_back({i, i / scene.fps, view.grey});
    WriteFlowFile(folder / fmt::format("{}.png", i), view.flow);
    distances += fmt::format("{}\n", SharedClip().SecondFromFirst(i, i + 1).translation().norm());
  }
  const std::map<std::string, std::string> needs{
      {"precomputed", "flow.flow_folder=" + (folder / "").string()},
      {"external", "scale.odometer_file=" + Written(folder / "wheel.txt", distances).string()},
      {"ground-plane", "scale.camera_height_m=1.66"},
      {"ground-and-depth", "scale.camera_height_m=1.66"}};
  const PluginRegistry registry;
  const auto combine = [&](const Words& kinds) {
    std::vector<Words> combinations(1);
    for (const std::string& kind : kinds) {
      std::vector<Words> extended;
      for (const PluginInfo& plugin : registry.Plugins()) {
        if (plugin.kind != kind) continue;
        Words choice{kind + ".plugin=" + plugin.name};
        if (needs.contains(plugin.name)) choice.push_back(needs.at(plugin.name));
        for (const Words& combination : combinations) extended.push_back(combination + choice);
      }
      combinations = extended;
    }
    return combinations;
  };
  const std::vector<Words> trackers = combine({"flow", "uncertainty", "solver", "scale"});
  const std::vector<Words> mappers = combine({"motion", "refine", "loop"});
  CHECK((trackers.size() >= 256 && mappers.size() >= 8));
  const Words slow_clip{"odometry.min_parallax_px=2", "odometry.min_corner_motion_px=0",
                        "odometry.min_flow_px=0"};

  const Eigen::Vector3d truth = scene.FirstFromCamera(kFrames - 1).translation();
  cv::RNG random(1);
  for (const Words& tracker : trackers) {
    // Three frames leave the other kinds little to do, so each tracker is tried with one set.
    const Words combination =
        slow_clip + tracker + mappers[random(static_cast<unsigned>(mappers.size()))];
    Pipeline pipeline(LoadConfig("default", combination, registry), scene.camera);
    for (const Frame& frame : frames) pipeline.Process(frame);
    const Eigen::Vector3d end = pipeline.Finish().world_from_camera.back().translation();
    CHECK_MESSAGE(end.normalized().dot(truth.normalized()) > 0.95,
                  fmt::format("{}", fmt::join(combination, " ")));
  }
}

}  // namespace flowslam::testing
