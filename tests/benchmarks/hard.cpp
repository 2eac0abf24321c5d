#include <future>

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

Path RenderRoom(int variation, const TemporaryFolder& folder) {
  Succeed({"simulate", "room", "--variation", std::to_string(variation), "--no-dense-truth",
           "--out", folder / "room"});
  return folder / "room";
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
    add_scored(fmt::format("Rendered room {}: {}", variation, kHazardNames.at(variation - 1)),
               RenderRoom(variation, folder), {});
  }
  const MeasuredRun corridor(data / "corridor", {"--save-depth"}, Failure::kIsMeasured);
  AddHardRun(table, "`corridor`", corridor, TruthOf(corridor));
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
  const Poses gyroscope = OrientationsByGyroscope(data / "imu/room.csv", room.trajectory);
  AddHardRun(table, "`room`, against its gyroscope", room, {.orientations = gyroscope});

  constexpr int kFramesInTwoSeconds = 38;
  const DepthScore depth = ScoreLiveDepth(corridor, data / "corridor/depth");
  ResultsTable also("hard-also", {"Sequence", "Also"});
  also.Add(
      "`corridor` | Live depth is known on {:.0f} % of the view, with a median error of {:.1f} %. "
      "Its 95 % band holds {:.1f} %",
      depth.known, depth.median_error, depth.in_band);
  also.Add("`campus_walk` | The pace after frame 290 is {:.2f} of that before frame 280",
           PaceAfterSharpTurn(walk));
  also.Add("`room` | The worst disagreement with the gyroscope within 2 s is {:.1f} degrees",
           WorstTurnSlip(room.trajectory.world_from_camera, gyroscope, kFramesInTwoSeconds).size);
}

void BenchmarkVerdicts(const Path& /*data*/) {
  constexpr int kFirstVariation = 221;  // Those before were looked at while the code was written.
  constexpr int kVariations = 60;
  constexpr double kScaleSlipPercent = 15;
  constexpr double kTurnSlipDeg = 3;
  const auto slips_and_is_good = [](int variation) {
    const TemporaryFolder folder;
    const MeasuredRun run(RenderRoom(variation, folder), {"--threads", "1"}, Failure::kIsMeasured);
    const HardScore score = ScoreHardRun(run, TruthOf(run));
    fmt::print(stderr, "  room {}: slips of {:.1f} % and {:.1f} degrees, {}\n", variation,
               score.scale.size, score.turn.size, run.Verdict());
    return std::pair(score.scale.size > kScaleSlipPercent || score.turn.size > kTurnSlipDeg,
                     run.Good());
  };
  std::vector<Eigen::Matrix2i> counts(kHazardNames.size() + 1, Eigen::Matrix2i::Zero());
  const auto count = [&](int variation, std::pair<bool, bool> result) {
    for (Eigen::Matrix2i* runs : {&counts[static_cast<int>(HazardOf(variation))], &counts.back()})
      ++(*runs)(result.first ? 1 : 0, result.second ? 1 : 0);
  };
  for (int variation = kFirstVariation; variation < kFirstVariation + kVariations; variation += 2) {
    auto next = std::async(std::launch::async, slips_and_is_good, variation + 1);
    count(variation, slips_and_is_good(variation));
    count(variation + 1, next.get());
  }
  ResultsTable table("verdicts", {"Kind of walk", "No slip, `good`", "No slip, not `good`",
                                  "A slip, not `good`", "A slip, and `good`"});
  for (std::size_t i = 0; i < counts.size(); ++i) {
    table.Add("{} | {} | {} | {} | {}", i < kHazardNames.size() ? kHazardNames.at(i) : "**All**",
              counts[i](0, 1), counts[i](0, 0), counts[i](1, 0), counts[i](1, 1));
  }
}

}  // namespace flowslam::testing
