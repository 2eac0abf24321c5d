#include "scenes/scenes.h"
#include "tests/benchmarks/benchmarks.h"
#include "tests/support/hard_runs.h"
#include "tests/support/sensor_truths.h"

namespace flowslam::testing {
namespace {

/// With the frames between which it happens.
std::string DescribeSlip(const Slip& slip, const MeasuredRun& run) {
  if (std::isnan(slip.size)) return "";
  const std::vector<int>& frames = run.trajectory.frames;
  return fmt::format("{} ({} to {})", slip.size < 1000 ? Figure(slip.size, 1) : "Over 1000",
                     frames[slip.first], frames[slip.last]);
}

void AddHardRun(ResultsTable& table, const std::string& name, const MeasuredRun& run,
                const HardTruth& truth) {
  const HardScore score = ScoreHardRun(run, truth);
  table.Add("{} | {} | {} | {} of {} | `{}` | {} | {}", name, Metres(score.ate),
            run.Count("segments"), score.posed_frames, run.Count("frames"), run.Verdict(),
            DescribeSlip(score.scale, run), DescribeSlip(score.turn, run));
}

}  // namespace

void BenchmarkHard(const Path& data) {
  ResultsTable table("hard", {"Sequence", "ATE (m)", "Pieces", "Frames posed", "Verdict",
                              "Worst slip of scale (%)", "Of orientation (deg)"});
  const auto add_scored = [&](const std::string& name, const Path& input, const Words& options) {
    const MeasuredRun run(input, options, Failure::kIsMeasured);
    AddHardRun(table, name, run, TruthOf(run));
  };
  for (int variation = 1; variation <= std::ssize(kHazardNames); ++variation) {
    const TemporaryFolder folder;
    Succeed({"simulate", "room", "--variation", std::to_string(variation), "--no-dense-truth",
             "--out", folder / "room"});
    add_scored(fmt::format("Rendered room {}: {}", variation, kHazardNames.at(variation - 1)),
               folder / "room", {});
  }
  add_scored("`corridor`", data / "corridor", {});
  add_scored("`fox`, in its own units", data / "fox", {});
  for (const std::string step : {"5", "10"}) {
    add_scored("`euroc_mh05`, every " + step + "th frame", data / "euroc_mh05",
               {"--config", "aerial", "--frames", "::" + step});
  }
  const MeasuredRun survey(data / "beach_survey", {"--config", "aerial"}, Failure::kIsMeasured);
  AddHardRun(table, "`beach_survey`, against its GPS", survey,
             {PositionsOfPhotos(data / "beach_survey")});
  const MeasuredRun walk(data / "campus_walk", {}, Failure::kIsMeasured);
  AddHardRun(table, "`campus_walk`, against a steady pace", walk,
             {.positions = AtSteadyPace(walk.trajectory.world_from_camera), .has_length = false});
  const MeasuredRun room(data / "room", {}, Failure::kIsMeasured);
  AddHardRun(table, "`room`, against its gyroscope", room,
             {.orientations = OrientationsByGyroscope(data / "imu/room.csv", room.trajectory)});
}

}  // namespace flowslam::testing
