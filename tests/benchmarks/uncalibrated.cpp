#include "lenses/projection.h"
#include "tests/benchmarks/benchmarks.h"
#include "tests/support/lens_walks.h"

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

void BenchmarkLenses(const Path& /*data*/) {
  constexpr int kWalks = 20;
  // Every eighth variation is a plain walk. No constant was set on these.
  constexpr int kFirstVariation = 401;
  ResultsTable table("lenses", {"Variation", "Lens", "Field of view (deg)", "Found", "Error (%)",
                                "ATE (m)", "Verdict"});
  const auto name_of = [](const Calibration& lens) {
    return lens.lens == Lens::kEquidistant ? "fisheye" : "pinhole";
  };
  for (int walk = 0; walk < kWalks; ++walk) {
    const int variation = kFirstVariation + 8 * walk;
    cv::RNG random(0x9E3779B97F4A7C15 * variation);
    const double fov_deg = std::lerp(40, 150, walk / (kWalks - 1.0));
    const bool is_fisheye = fov_deg > 115 || (fov_deg > 85 && walk % 2 == 0);
    // The distortion moves the middle of a side by up to 3 %.
    const double half_rad = fov_deg / kDegreesPerRadian / 2;
    const double k1 =
        random.uniform(-0.03, 0.02) / std::pow(is_fisheye ? half_rad : std::tan(half_rad), 2);
    const Calibration lens =
        LensOfView(is_fisheye ? Lens::kEquidistant : Lens::kRadialTangential, fov_deg, k1,
                   {640, 360}, {random.uniform(-5.0, 5.0), random.uniform(-5.0, 5.0)});
    const Scene room = MakeRoom(variation);
    const Footage footage =
        FootageThrough(lens, room, 120, [&](int frame) { return room.PoseAt(2 * frame); });
    const RunLog log = footage.RunWithoutLens();
    const double found_deg = TrueFieldOfViewDeg(log.calibration);
    table.Add("{} | {} | {:.1f} | {} of {:.1f} | {:+.1f} | {} | `{}`", variation, name_of(lens),
              fov_deg, name_of(log.calibration), found_deg, 100 * (found_deg / fov_deg - 1),
              Metres(footage.ErrorM(log)), VerdictName(log.health.verdict));
  }
}

}  // namespace flowslam::testing
