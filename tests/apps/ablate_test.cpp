#include <nlohmann/json.hpp>

#include "core/output/escaping.h"
#include "core/study/study.h"
#include "flowslam/text.h"
#include "tests/checks.h"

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
  CheckContains(ReadBytes(folder / "out/results.md"), {"| clip | ours |", "**", "0/2"});
  CheckContains(ReadBytes(folder / "out/results.tex"), {"\\begin{tabular}", "\\textbf{"});
  CheckContains(ReadBytes(folder / "out/report.html"), {"<svg", "</i>ours", "</i>theirs"});

  CheckContains(study(240).err, {"0 to run"});
  CheckContains(study(200).err, {"2 to run"});
  OutputFile(folder / "mine.so", true).Write("rebuilt");
  CheckContains(study(200).err, {"2 to run"});
  WriteImage(clip / "image_0/000003.png", SharedClip().frames[4].grey);
  CheckContains(study(200).err, {"4 to run"});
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
  for (const fs::path& file : ListFiles(fs::path(FLOWSLAM_SOURCE) / "configs/studies", {".yaml"})) {
    CHECK(LoadStudy(file.stem(), data / "", data / "out", PluginRegistry()).cells.size() > 1);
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
