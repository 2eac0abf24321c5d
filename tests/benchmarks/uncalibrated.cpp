#include "tests/benchmarks/benchmarks.h"

namespace flowslam::testing {
namespace {

void AddFoundLens(ResultsTable& table, const std::string& name, const std::string& true_focal,
                  const Path& input, const Words& options) {
  const MeasuredRun run(input, options);
  const nlohmann::json& summary = run.summary;
  const double survey_s = summary.at("survey_seconds");
  const double frame_s = (summary.at("seconds").get<double>() - survey_s) / run.Count("frames");
  table.Add("{} | {:.1f} | {} | {} | {:.0f} | {} | `{}`", name,
            summary.at("camera").at("fx").get<double>(), true_focal, Figure(run.Score("ate_m"), 3),
            survey_s / frame_s, run.Count("lost_frames"), run.Verdict());
}

}  // namespace

void BenchmarkUncalibrated(const Path& data) {
  const TemporaryFolder folder;
  const auto bare = [&](const std::string& name) {
    return WithoutCalibration(data / name, folder / name);
  };
  ResultsTable table("uncalibrated", {"Sequence", "Focal length found", "The calibration's",
                                      "ATE (m)", "Search (frames)", "Lost", "Verdict"});
  AddFoundLens(table, "`euroc_mh05`", "458.7", bare("euroc_mh05"), {"--config", "aerial"});
  AddFoundLens(table, "`tsukuba`", "615", bare("tsukuba"), {});
  AddFoundLens(table, "`redkitchen`", "525, nominal", bare("redkitchen"), {});
  AddFoundLens(table, "KITTI 00", "718.9", bare("kitti/sequences/00"),
               {"--truth", data / "kitti/poses/00.txt"});
  AddFoundLens(table, "`office_loop`, loops off", "", data / "office_loop", kLoopsOff);
  AddFoundLens(table, "`phone/desk.mp4`, first half", "", data / "phone/desk.mp4",
               {"--frames", ":700"});
  AddFoundLens(table, "`phone/desk.mp4`, second half", "", data / "phone/desk.mp4",
               {"--frames", "700:"});
}

}  // namespace flowslam::testing
