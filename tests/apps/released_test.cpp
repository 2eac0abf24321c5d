// What users stored with a release opens in every later one.
#include <nlohmann/json.hpp>

#include "flowslam/pipeline.h"
#include "flowslam/trajectory.h"
#include "study/study.h"
#include "tests/checks.h"

namespace flowslam::testing {

static fs::path Released(const std::string& name) {
  return fs::path(FLOWSLAM_SOURCE) / "tests/released" / name;
}

static void CheckKeepsItsValues(const fs::path& config) {
  std::istringstream lines(ReadBytes(config));
  const std::string dump = LoadConfig(config).Dump();
  for (std::string line; std::getline(lines, line);) {
    if (!line.starts_with("version: ")) CheckContains(dump, {line + "\n"});
  }
}

static std::string FirstLineOf(const fs::path& file) {
  const std::string text = ReadBytes(file);
  return text.substr(0, text.find('\n'));
}

static std::string RefinerOf(const fs::path& config, const Words& overrides = {}) {
  return LoadConfig(config, overrides).Section("refine").plugin.name;
}

TEST_CASE("the config of a 1.0 run keeps all its values, and still means no refinement") {
  const fs::path file = Released("1.0/run/config.yaml");
  CheckKeepsItsValues(file);
  const std::string dump = LoadConfig(file).Dump();
  const TemporaryFolder folder;
  CHECK(RefinerOf(file) == "none");
  CheckContains(dump, {"find_lens: false", "find_fixed_parts: false", "stretch_calib: true",
                       "by_appearance: false"});
  CHECK(RefinerOf(Written(folder / "child.yaml", "extends: " + file.string())) == "none");
  CHECK(RefinerOf(file, {"refine.plugin=bundle-adjustment"}) == "bundle-adjustment");
  // A config that leaves choices to the default preset follows it.
  CHECK(RefinerOf(Written(folder / "short.yaml", "version: 1\nflow: {plugin: dis}")) ==
        "bundle-adjustment");
}

TEST_CASE("the config of a 1.1 run keeps all its values") {
  CheckKeepsItsValues(Released("1.1/run/config.yaml"));
}

TEST_CASE("a released run folder is scored, optimised, repeated and replaced") {
  for (const auto& [release, frames] : {std::pair("1.0", "8"), {"1.1", "16"}}) {
    const fs::path run = Released(release) / "run";
    CAPTURE(run);
    const TemporaryFolder folder;
    const fs::path street = folder / "street";
    Succeed({"simulate", "street", "--frames", frames, "--no-dense-truth", "--out", street});
    fs::copy(run, folder / "run");
    const auto score = nlohmann::json::parse(
        Succeed({"eval", folder / "run/trajectory.tum.txt", street / "poses.txt", "--json"}).out);
    const auto stored = ReadJson(run / "summary.json").at("score");
    CHECK(score.at("alignment") == stored.at("alignment"));
    CHECK(score.at("ate_m").get<double>() ==
          doctest::Approx(stored.at("ate_m").get<double>()).scale(0).epsilon(0.01));
    CheckContains(Succeed({"graph", folder / "run/graph.g2o", "--out", folder / "out.g2o"}).out,
                  {"final chi-square"});

    Succeed({"run", street, "--config", folder / "run/config.yaml", "--out", folder / "run",
             "--force"});
    const auto then = ReadTrajectory(run / "trajectory.kitti.txt").world_from_camera;
    const auto now = ReadTrajectory(folder / "run/trajectory.kitti.txt").world_from_camera;
    CHECK(now.back().translation().isApprox(then.back().translation(), 1e-2));
    CHECK((FirstLineOf(folder / "run/frames.csv") + ",")
              .starts_with(FirstLineOf(run / "frames.csv") + ","));
  }
}

TEST_CASE("a later run is found in the map of 1.1, and keeps that map's model") {
  constexpr int kFirstFrame = 8;
  const TemporaryFolder folder;
  Succeed({"simulate", "street", "--frames", "14", "--no-dense-truth", "--out", folder / "street"});
  Succeed({"run", folder / "street", "--config", "kitti", "--frames",
           fmt::format("{}:", kFirstFrame), "--set", "input.max_side_px=480", "--map",
           Released("1.1/run/map.flowslam"), "--out", folder / "later"});
  const auto then = ReadTrajectory(Released("1.1/run/trajectory.kitti.txt")).world_from_camera;
  const auto now = ReadTrajectory(folder / "later/trajectory.kitti.txt").world_from_camera;
  REQUIRE(now.size() == 6);
  for (std::size_t i = 0; i < now.size(); ++i) {
    CHECK((now[i].translation() - then[kFirstFrame + i].translation()).norm() < 0.1);
  }

  Pipeline without_frames(LoadConfig("kitti"), SharedClip().scene.camera);
  without_frames.LoadMap(Released("1.1/run/map.flowslam"));
  const double points = ReadJson(Released("1.1/run/summary.json")).at("map_points");
  CHECK(static_cast<double>(without_frames.Finish().map.size()) ==
        doctest::Approx(points).epsilon(0.01));
}

TEST_CASE("a released study and its config open") {
  const TemporaryFolder folder;
  PluginRegistry registry;
  registry.Register<FundamentalSolver>("my-solver", "0.1", "", {}, {});
  for (const char* release : {"1.0", "1.1"}) {
    const Study study =
        LoadStudy(Released(release) / "my-solver/study.yaml", {}, folder / "out", registry);
    CHECK(study.variants == Words{"the default", "my-solver"});
    REQUIRE(study.cells.size() == 2);
    CHECK(study.cells[1].config.Section("solver").plugin.name == "my-solver");
    CHECK(study.cells[1].config.Section("refine").plugin.name == "none");
  }
}

}  // namespace flowslam::testing
