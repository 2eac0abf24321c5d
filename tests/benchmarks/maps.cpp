#include "tests/benchmarks/benchmarks.h"
#include "tests/support/map_measurements.h"
#include "tests/support/model_score.h"

namespace flowslam::testing {

void BenchmarkMaps(const Path& data) {
  const TemporaryFolder folder;
  ResultsTable joins("joins", {"Run", "Preset", "Loops", "Pieces", "SE(3) ATE (m)"});
  const auto add_joins = [&](const char* name, const Path& input, const std::string& preset) {
    const MeasuredRun run(input, {"--config", preset});
    joins.Add("{} | `{}` | {} | {} | {}", name, preset, run.Count("accepted_loops"),
              run.Count("segments"), Figure(run.Score("ate_m"), 2));
  };
  add_joins("`office_loop`", data / "office_loop", "default");
  add_joins("KITTI 00, cut from frames 100 to 419 straight to 1575 to 1629",
            WriteKittiWithCut(data, folder / "cut"), "kitti");

  ResultsTable maps("maps", {"Map", "Later run", "Preset", "Placed live (%)", "Median error (m)",
                             "Worst (m)", "Live median (m)", "Live worst (m)"});
  const auto add = [&](const char* cells, const Placement& found) {
    maps.Add("{} | {:.0f} | {:.3f} | {:.3f} | {:.3f} | {:.3f}", cells, found.placed_percent,
             found.median_m, found.worst_m, found.live_median_m, found.live_worst_m);
  };
  add("KITTI 00, frames 0 to 499 | Frames 1575 to 1629 | `kitti`",
      MeasurePlacement(data / "kitti/sequences/00", data / "kitti/poses/00.txt", "kitti", "0:500",
                       "1575:1630"));
  add("The first half of `redkitchen` | The second half | `default`",
      MeasurePlacement(data / "redkitchen", data / "redkitchen/groundtruth.txt", "default", "0:500",
                       "500:"));
}

void BenchmarkModel(const Path& /*data*/) {
  const TemporaryFolder folder;
  Succeed({"simulate", "street", "--no-dense-truth", "--out", folder / "street"});
  ResultsTable table("model", {"Preset", "Alignment", "Points", "Accurate (%)", "Covered (%)",
                               "Loops", "False", "Saved map (MB)"});
  for (const std::string preset : {"default", "kitti"}) {
    const MeasuredRun run(folder / "street", {"--config", preset, "--save-map"});
    const std::vector<MapPoint> model = ReadPly(run.folder / "run/map.ply");
    const int false_loops = run.CheckLoops().false_loops;
    const auto add = [&](bool metric) {
      const ModelScore score =
          ScoreModel(model, run.trajectory.world_from_camera, MakeStreet(1), metric);
      table.Add(
          "`{}` | {} | {} | {:.1f} | {:.1f} | {} | {} | {:.1f}", preset,
          metric ? "SE(3)" : "Sim(3)", model.size(), score.accurate_percent, score.covered_percent,
          run.Count("accepted_loops"), false_loops,
          1e-6 * static_cast<double>(std::filesystem::file_size(run.folder / "run/map.flowslam")));
    };
    add(/*metric=*/false);
    if (run.summary.at("metric") == true) add(/*metric=*/true);
  }
}

void BenchmarkRoomModel(const Path& /*data*/) {
  ResultsTable table("room-model",
                     {"Variation", "Points", "Accurate (%)", "Covered (%)", "Normals (deg)"});
  for (const int variation : {1, 9, 17}) {
    const TemporaryFolder folder;
    Succeed({"simulate", "room", "--variation", std::to_string(variation), "--no-dense-truth",
             "--out", folder / "room"});
    const MeasuredRun run(folder / "room", {});
    const std::vector<MapPoint> model = ReadPly(run.folder / "run/map.ply");
    const ModelScore score = ScoreModel(model, run.trajectory.world_from_camera,
                                        MakeRoom(variation), /*metric=*/false, kRoomRules);
    table.Add("{} | {} | {:.1f} | {:.1f} | {:.1f}", variation, model.size(), score.accurate_percent,
              score.covered_percent, score.normal_error_deg);
  }
}

}  // namespace flowslam::testing
