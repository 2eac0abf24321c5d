#include "tests/benchmarks/benchmarks.h"
#include "tests/support/drive.h"

namespace flowslam::testing {
namespace {

struct Verdicts {
  Eigen::Matrix2i runs = Eigen::Matrix2i::Zero();  ///< By whether they are wrong, and good.
  double worst_good = 0;
};

Verdicts JudgeSpoilt(const std::string& spoiler, const std::string& preset, int seeds) {
  constexpr double kWrong = 0.2;
  constexpr int kFirstSeed = 64;  // The checks were set on those below.
  Verdicts verdicts;
  for (int seed = kFirstSeed; seed < kFirstSeed + seeds; ++seed) {
    const StreetDrive drive = SpoiltDrive(spoiler, seed);
    const RunLog log = drive.Run({}, preset);
    const double error = drive.Error(log.result);
    const bool good = log.health.verdict == Verdict::kGood;
    fmt::print(stderr, "  {} {}: {:.1f} % off, {}\n", spoiler, seed, 100 * error,
               good ? "good" : log.health.reasons[0]);
    ++verdicts.runs(error > kWrong ? 1 : 0, good ? 1 : 0);
    if (good) verdicts.worst_good = std::max(verdicts.worst_good, error);
  }
  return verdicts;
}

}  // namespace

void BenchmarkSpoilt(const Path& /*data*/) {
  constexpr std::array<const char*, kSpoilers.size()> kFaults{
      "A fixed overlay on up to 70 % of the view, from the start or later",
      "A crossing thing, up to all of the view", "A focal length of 0.6 to 1.6 times the true one",
      "Any roll, and a pitch, a yaw and a height", "Noise of 5 to 60 grey levels"};
  ResultsTable table("spoilt", {"Fault", "Right and `good`", "Right, not `good`",
                                "Wrong, not `good`", "Wrong and `good`", "Worst `good` (%)"});
  for (std::size_t i = 0; i < kSpoilers.size(); ++i) {
    const Verdicts kitti = JudgeSpoilt(kSpoilers[i], "kitti", 16);
    const Verdicts plain = JudgeSpoilt(kSpoilers[i], "default", 8);
    const auto count = [&](int wrong, int good) {
      return fmt::format("{} ({})", kitti.runs(wrong, good), plain.runs(wrong, good));
    };
    table.Add("{} | {} | {} | {} | {} | {:.1f}", kFaults[i], count(0, 1), count(0, 0), count(1, 0),
              count(1, 1), 100 * std::max(kitti.worst_good, plain.worst_good));
  }
}

void BenchmarkDashcam(const Path& data) {
  ResultsTable table("dashcam", {"Clip", "Length of the path", "Verdict"});
  const auto add = [&](const std::string& name, const Words& options) {
    const MeasuredRun run(data / "dashcam" / name, Words{"--config", "kitti"} + options);
    table.Add("`{}` | {} | `{}`", name,
              run.summary.at("metric") == true ? fmt::format("{:.0f} m", run.PathFrom(0))
                                               : "No metres are claimed",
              run.Verdict());
  };
  add("highway.mp4", {"--fov", "46", "--set", "scale.camera_height_m=1.22"});
  add("night.mp4", {});
}

}  // namespace flowslam::testing
