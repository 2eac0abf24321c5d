// What users stored with a release opens in every later one.
#include <nlohmann/json.hpp>

#include "core/study/study.h"
#include "flowslam/trajectory.h"
#include "tests/checks.h"

namespace flowslam::testing {

static fs::path Released(const std::string& name) {
  return fs::path(FLOWSLAM_SOURCE) / "tests/released/1.0" / name;
}

static std::string RefinerOf(const fs::path& config, const Words& overrides = {}) {
  return LoadConfig(config, overrides).Section("refine").plugin.name;
}

TEST_CASE("the config of a 1.0 run keeps all its values, and still means no refinement") {
  const fs::path file = Released("run/config.yaml");
  std::istringstream lines(ReadBytes(file));
  const std::string dump = LoadConfig(file).Dump();
  for (std::string line; std::getline(lines, line);) {
    if (line != "version: 1") CheckContains(dump, {line + "\n"});
  }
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

TEST_CASE("a 1.0 run folder is scored, optimised, repeated and replaced") {
  const TemporaryFolder folder;
  Succeed({"simulate", "street", "--frames", "8", "--no-dense-truth", "--out", folder / "street"});
  fs::copy(Released("run"), folder / "run");
  const auto score = nlohmann::json::parse(
      Succeed({"eval", folder / "run/trajectory.tum.txt", folder / "street/poses.txt", "--json"})
          .out);
  const auto stored = ReadJson(folder / "run/summary.json").at("score");
  CHECK(score.at("alignment") == stored.at("alignment"));
  CHECK(score.at("ate_m").get<double>() ==
        doctest::Approx(stored.at("ate_m").get<double>()).scale(0).epsilon(0.01));
  CheckContains(Succeed({"graph", folder / "run/graph.g2o", "--out", folder / "out.g2o"}).out,
                {"final chi-square"});

  Succeed({"run", folder / "street", "--config", folder / "run/config.yaml", "--out",
           folder / "run", "--force"});
  const auto then = ReadTrajectory(Released("run/trajectory.kitti.txt")).world_from_camera;
  const auto now = ReadTrajectory(folder / "run/trajectory.kitti.txt").world_from_camera;
  CHECK(now.back().translation().isApprox(then.back().translation(), 1e-2));
  std::string old_header;
  std::getline(std::istringstream(ReadBytes(Released("run/frames.csv"))), old_header);
  CHECK(ReadBytes(folder / "run/frames.csv").starts_with(old_header + ","));
}

TEST_CASE("a 1.0 study and its config open") {
  const TemporaryFolder folder;
  PluginRegistry registry;
  registry.Register<FundamentalSolver>("my-solver", "0.1", "", {}, {});
  const Study study = LoadStudy(Released("my-solver/study.yaml"), {}, folder / "out", registry);
  CHECK(study.variants == Words{"the default", "my-solver"});
  REQUIRE(study.cells.size() == 2);
  CHECK(study.cells[1].config.Section("solver").plugin.name == "my-solver");
  CHECK(study.cells[1].config.Section("refine").plugin.name == "none");
}

}  // namespace flowslam::testing
