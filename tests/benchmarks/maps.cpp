#include "tests/benchmarks/benchmarks.h"
#include "tests/support/map_measurements.h"
#include "tests/support/model_score.h"

namespace flowslam::testing {

void BenchmarkMaps(const Path& data) {
  const TemporaryFolder folder;
  const MeasuredRun office(data / "office_loop", {});
  fmt::print("office_loop: loops {}\n", office.summary.at("loops").dump());
  const MeasuredRun cut(WriteKittiWithCut(data, folder / "cut"), {"--config", "kitti"});
  fmt::print("KITTI 00 with a cut: {} segment, {} ATE {:.2f} m, {} false loops\n\n",
             cut.summary.at("segments").dump(), cut.summary.at("score").at("alignment").dump(),
             cut.Score("ate_m"), cut.CheckLoops().false_loops);

  PrintHeader({"Map", "Frames before the first is placed", "Placed live (%)", "Median (m)",
               "Worst (m)", "Live median (m)", "Live worst (m)"});
  const auto print = [](const char* name, const Placement& found) {
    fmt::print("| {} | {} | {:.1f} | {:.3f} | {:.3f} | {:.3f} | {:.3f} |\n", name,
               found.frames_before, found.placed_percent, found.median_m, found.worst_m,
               found.live_median_m, found.live_worst_m);
  };
  print("KITTI 00", MeasurePlacement(data / "kitti/sequences/00", data / "kitti/poses/00.txt",
                                     "kitti", "0:500", "1575:1630"));
  print("redkitchen", MeasurePlacement(data / "redkitchen", data / "redkitchen/groundtruth.txt",
                                       "default", "0:500", "500:"));
}

void BenchmarkModel(const Path& /*data*/) {
  const TemporaryFolder folder;
  Succeed({"simulate", "street", "--no-dense-truth", "--out", folder / "street"});
  PrintHeader({"Preset", "Alignment", "Points", "Accurate (%)", "Covered (%)", "Loops", "False",
               "Saved map (MB)"});
  for (const std::string preset : {"default", "kitti"}) {
    const MeasuredRun run(folder / "street", {"--config", preset, "--save-map"});
    const std::vector<MapPoint> model = ReadPly(run.folder / "run/map.ply");
    const int false_loops = run.CheckLoops().false_loops;
    const auto print = [&](bool metric) {
      const ModelScore score =
          ScoreModel(model, run.trajectory.world_from_camera, MakeStreet(1), metric);
      fmt::print(
          "| `{}` | {} | {} | {:.1f} | {:.1f} | {} | {} | {:.1f} |\n", preset,
          metric ? "SE(3)" : "Sim(3)", model.size(), score.accurate_percent, score.covered_percent,
          run.summary.at("accepted_loops").dump(), false_loops,
          1e-6 * static_cast<double>(std::filesystem::file_size(run.folder / "run/map.flowslam")));
    };
    print(/*metric=*/false);
    if (run.summary.at("metric") == true) print(/*metric=*/true);
  }
}

}  // namespace flowslam::testing
