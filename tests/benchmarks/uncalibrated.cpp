#include "tests/benchmarks/benchmarks.h"

namespace flowslam::testing {
namespace {

void PrintFoundLens(const std::string& name, const Path& input, const Words& options) {
  const MeasuredRun run(input, options);
  const nlohmann::json& summary = run.summary;
  const double survey_s = summary.at("survey_seconds");
  const double frame_s =
      (summary.at("seconds").get<double>() - survey_s) / summary.at("frames").get<double>();
  const nlohmann::json& camera = summary.at("camera");
  fmt::print("| {} | {:.1f} | {:.3f} | {} | {} | {:.0f} | {} |\n", name,
             camera.at("fx").get<double>(), camera.at("distortion").at(0).get<double>(),
             summary.contains("score")
                 ? fmt::format("ATE {:.4f} m", run.Score("ate_m"))
                 : fmt::format("ends {:.2f} % and passes {:.2f} % from its start",
                               run.EndGapPercent(), run.ReturnGapPercent()),
             summary.at("lost_frames").get<int>(), survey_s / frame_s, summary.at("health").dump());
}

}  // namespace

void BenchmarkUncalibrated(const Path& data) {
  const TemporaryFolder folder;
  const auto bare = [&](const std::string& name) {
    return WithoutCalibration(data / name, folder / name);
  };
  PrintHeader(
      {"Sequence", "Focal length", "k1", "Path", "Lost", "Search, in frames' time", "Health"});
  PrintFoundLens("euroc_mh05", bare("euroc_mh05"), {"--config", "aerial"});
  PrintFoundLens("tsukuba", bare("tsukuba"), {});
  PrintFoundLens("redkitchen", bare("redkitchen"), {});
  PrintFoundLens("KITTI 00", bare("kitti/sequences/00"), {"--truth", data / "kitti/poses/00.txt"});
  PrintFoundLens("office_loop, loops off", data / "office_loop", kLoopsOff);
  PrintFoundLens("desk.mp4, first half", data / "phone/desk.mp4", {"--frames", ":700"});
  PrintFoundLens("desk.mp4, second half", data / "phone/desk.mp4", {"--frames", "700:"});
}

}  // namespace flowslam::testing
