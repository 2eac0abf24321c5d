#include <nlohmann/json.hpp>

#include "flowslam/plugin_kinds.h"
#include "flowslam/text.h"
#include "flowslam/trajectory.h"
#include "images/image_writing.h"
#include "study/study.h"
#include "tests/checks.h"
#include "text/escaping.h"

namespace flowslam::testing {

TEST_CASE("a study tabulates its runs, and resumes only the cells that changed") {
  const TemporaryFolder folder;
  const fs::path clip = CopyOfClip(folder);
  fs::copy(Fixture("faulty-scale"), folder / "mine.so");
  const auto study = [&](int reach_px) {
    Written(folder / "study.yaml",
            fmt::format(
                "config: kitti\nsequences: [{{input: clip, frames: '0:4'}}]\nseeds: [0, "
                "1]\nmetrics: [ate_m]\n"
                "variants:\n  ours: {{flow.reach_px: {}}}\n  theirs: {{scale: {{plugin: faulty}}}}",
                reach_px));
    return Succeed({"ablate", folder / "study.yaml", "--out", folder / "out", "--plugin-path",
                    folder / "mine.so"});
  };
  CheckContains(study(240).err, {"4 to run"});
  const auto ate = [&](int seed) -> double {
    return ReadJson(folder / fmt::format("out/cells/ours/clip/seed-{}/summary.json", seed))
        .at("score")
        .at("ate_m");
  };
  const TextRow row = SplitRows(ReadText(folder / "out/results.csv"), "").at(1);
  CHECK(row.Number(2) == doctest::Approx((ate(0) + ate(1)) / 2).scale(0));
  CHECK(row.Number(3) == doctest::Approx(std::abs(ate(0) - ate(1)) / std::sqrt(2)).scale(1e-6));
  CheckContains(ReadBytes(folder / "out/results.md"),
                {"| clip | ours |", "0/2", "No winner is marked",
                 "scale.plugin: ground-and-depth -&gt; faulty"});
  CHECK(ReadBytes(folder / "out/results.md").find("**") == std::string::npos);
  CheckContains(ReadBytes(folder / "out/results.tex"), {"\\begin{tabular}"});
  CheckContains(ReadBytes(folder / "out/report.html"), {"<svg", "</i>ours", "</i>theirs"});

  CheckContains(study(240).err, {"0 to run"});
  CheckContains(study(200).err, {"2 to run"});
  OutputFile(folder / "mine.so", true).Write("rebuilt");
  CheckContains(study(200).err, {"2 to run"});
  WriteImage(clip / "image_0/000003.png", SharedClip().frames[4].grey);
  CheckContains(study(200).err, {"4 to run"});
}

TEST_CASE("a study repeats each cell from its starts, and marks a winner that they support") {
  const TemporaryFolder folder;
  const std::string study = fmt::format(
      "config: kitti\nsequences: [{{input: {}, frames: '0:4'}}]\nstarts: [0, 1, 2]\n"
      "metrics: [ate_m]\nbaseline: right\n"
      "variants: {{tall: {{scale.camera_height_m: 2.5}}, right: {{}}}}",
      ClipFolder().string());
  const Outcome outcome =
      Succeed({"ablate", Written(folder / "study.yaml", study), "--out", folder / "out"});
  double difference = 0;
  for (const auto& [cell, frames] : {std::pair("seed-0", std::vector{0, 1, 2, 3}),
                                     {"seed-0-start-1", {1, 2, 3, 4}},
                                     {"seed-0-start-2", {2, 3, 4, 5}}}) {
    for (const auto& [variant, sign] : {std::pair("tall", 1), {"right", -1}}) {
      const fs::path run = folder / "out/cells" / variant / ClipFolder().filename() / cell;
      CHECK(ReadTrajectory(run / "trajectory.kitti.txt").frames == frames);
      difference += sign * ReadJson(run / "summary.json").at("score").at("ate_m").get<double>() / 3;
    }
  }
  CheckContains(outcome.out, {"difference from right", fmt::format("{:+.3f} (+", difference),
                              ") worse", "tall changes scale.camera_height_m: 1.66 -> 2.5"});
  CheckContains(ReadBytes(folder / "out/results.csv"),
                {"failures,ate_m_difference,ate_m_low,ate_m_high,ate_m_pairs,"});
  CheckContains(ReadBytes(folder / "out/results.md"), {"| right | **", ") worse |"});
  CheckContains(ReadBytes(folder / "out/results.tex"), {"& right & \\textbf{", ") worse &"});
  CheckContains(ReadBytes(folder / "out/report.html"), {"<td>right</td><td><b>", ") worse</td>"});
}

TEST_CASE("a start keeps a range's step and its open end, and a sequence may have its own") {
  const TemporaryFolder folder;
  const fs::path file = Written(folder / "study.yaml",
                                "starts: [7]\nsequences:\n  - {simulate: street, frames: '10::2'}\n"
                                "  - {simulate: forest, frames: ':50', starts: [0, 100]}");
  Words ranges;
  for (const StudyCell& cell : LoadStudy(file, "", folder / "out", PluginRegistry()).cells) {
    ranges.push_back(std::get<std::string>(cell.config.Section("input").values.at("frames")));
  }
  CHECK(ranges == Words{"17::2", ":50", "100:150:1"});
}

TEST_CASE("the cells that are compared run one after another") {
  const TemporaryFolder folder;
  const fs::path file =
      Written(folder / "study.yaml",
              "sequences: [{simulate: street}]\nstarts: [0, 9]\nvariants: {a: {}, b: {}}");
  std::vector<std::pair<int, int>> order;
  for (const StudyCell& cell : LoadStudy(file, "", folder / "out", PluginRegistry()).cells) {
    order.emplace_back(cell.start, cell.variant);
  }
  CHECK(order == std::vector<std::pair<int, int>>{{0, 0}, {0, 1}, {9, 0}, {9, 1}});
}

TEST_CASE("a crashing plugin fails only its cell, and names stay text") {
  const TemporaryFolder folder;
  const std::string name = "=<b>$(touch pwned)_&";
  Written(folder / "study.yaml",
          fmt::format("sequences: [{{input: {}, frames: '0:3'}}]\nvariants:\n  '{}': {{}}\n  bad: "
                      "{{flow: {{plugin: faulty, fault: crash}}}}\n  worse: {{flow: {{plugin: "
                      "faulty, fault: crash-at-start}}}}",
                      ClipFolder().string(), name));
  const fs::path out = folder / "it's $(touch pwned)";
  const Outcome outcome = Flowslam(
      {"ablate", folder / "study.yaml", "--out", out, "--plugin-path", Fixture("faulty-flow")},
      "ulimit -c 0; cd " + QuoteShell((folder / "").string()));
  CHECK(outcome.code == 1);
  CheckContains(outcome.out, {name, "0/1", "1/1"});
  CheckContains(outcome.err, {"bad on clip", "worse on clip", "signal 6"});
  CheckContains(ReadBytes(out / "report.html"), {"=&lt;b&gt;$(touch pwned)_&amp;"});
  CheckContains(ReadBytes(out / "results.csv"), {",'=<b>"});
  CheckContains(ReadBytes(out / "results.tex"),
                {R"(=\textless{}b\textgreater{}\$(touch pwned)\_\&)"});
  CHECK(ReadBytes(out / "report.html").find("<b>$") == std::string::npos);
  CHECK_FALSE(fs::exists(folder / "pwned"));
}

TEST_CASE("a study is checked whole before any cell runs") {
  const TemporaryFolder folder;
  const auto refused = [&](const std::string& text, const Words& parts) {
    CheckRefused({"ablate",
                  Written(folder / "study.yaml",
                          fmt::format("sequences: [{}]\n{}", ClipFolder().string(), text)),
                  "--out", folder / "out"},
                 parts);
    CHECK_FALSE(fs::exists(folder / "out"));
  };
  refused("grid:\n  solver.plugin: [sampson, five-pint]",
          {"study.yaml:3", "did you mean five-point?"});
  refused("variants: {a: {}, b: {scale.plugin: ground-plane}}", {"variant 'b'", "camera_height_m"});
  refused("seeds: [1, 1]", {"twice"});
  refused("starts: [0, 2, 2]", {"at start 2 occur twice"});
  refused("starts: [0, 500]", {"at start 500", "0 readable frames"});
  refused("starts: [-1]", {"study.yaml:2", "starts"});
  refused("starts: 5", {"study.yaml:2", "write it as [0, 50, 100]"});
  refused("variants: {ours: {}}\nbaseline: our", {"study.yaml:3", "did you mean ours?"});
  refused("seedz: [1]", {"did you mean seeds?"});
  std::string grid = "grid:\n";
  for (int axis = 0; axis < 70; ++axis) grid += fmt::format("  flow.p{}: [1, 2]\n", axis);
  refused(grid, {"limit of 10000 cells"});
}

TEST_CASE("the shipped studies are valid") {
  const TemporaryFolder data;
  for (const char* sequence : {"00", "01", "03", "04", "06"}) {
    fs::create_directories(data / "kitti/sequences" / sequence);
  }
  for (const char* sequence : {"euroc_mh05", "redkitchen", "corridor"}) {
    fs::create_directories(data / sequence);
  }
  // These two are the Python package's.
  PluginRegistry registry;
  registry.Register<LoopCloser>("dinov2", "", "", {}, {});
  registry.Register<Masker>("detr", "", "", {}, {});
  for (const fs::path& file : ListFiles(fs::path(FLOWSLAM_SOURCE) / "configs/studies", {".yaml"})) {
    CHECK(LoadStudy(file.stem(), data / "", data / "out", registry).cells.size() > 1);
  }
}

TEST_CASE("a study may merge settings with <<") {
  const TemporaryFolder folder;
  const fs::path file =
      Written(folder / "study.yaml",
              "sequences: [{simulate: street}]\nvariants:\n  a: &a {flow.reach_px: 100}\n"
              "  b: {input.fps: 5, <<: *a}\n  c: {<<: [{input.fps: 6}, *a], flow.reach_px: 200}");
  const Study study = LoadStudy(file, "", folder / "out", PluginRegistry());
  CheckContains(study.cells.at(1).config.Dump(), {"reach_px: 100", "fps: 5"});
  CheckContains(study.cells.at(2).config.Dump(), {"reach_px: 200", "fps: 6"});
}

}  // namespace flowslam::testing
