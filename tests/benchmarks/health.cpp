#include "tests/benchmarks/benchmarks.h"
#include "tests/support/drive.h"

namespace flowslam::testing {

static void PrintSpoilt(const std::string& preset, int first_seed, int end_seed) {
  constexpr double kWrong = 0.2;
  for (const std::string spoiler : kSpoilers) {
    Eigen::Matrix2i runs = Eigen::Matrix2i::Zero();
    double worst_good = 0;
    for (int seed = first_seed; seed < end_seed; ++seed) {
      const StreetDrive drive = SpoiltDrive(spoiler, seed);
      const RunLog log = drive.Run({}, preset);
      const double error = drive.Error(log.result);
      const bool good = log.health.verdict == Verdict::kGood;
      fmt::print(stderr, "{} {}: {:.1f} % off, {}\n", spoiler, seed, 100 * error,
                 good ? "good" : log.health.reasons[0]);
      ++runs(error > kWrong ? 1 : 0, good ? 1 : 0);
      if (good) worst_good = std::max(worst_good, error);
    }
    fmt::print("| `{}`, seeds {} to {} | {} | {} | {} | {} | {} | {:.1f} |\n", preset, first_seed,
               end_seed - 1, spoiler, runs(0, 1), runs(0, 0), runs(1, 0), runs(1, 1),
               100 * worst_good);
  }
}

void BenchmarkSpoilt(const Path& /*data*/) {
  PrintHeader({"Runs", "Spoilt by", "Right and good", "Right, not good", "Wrong, not good",
               "Wrong and good", "Worst good (%)"});
  // The checks were set on seeds 0 to 31.
  PrintSpoilt("kitti", 32, 48);
  PrintSpoilt("default", 32, 40);
}

void BenchmarkDashcam(const Path& data) {
  PrintHeader({"Clip", "Path", "Scale", "Health"});
  const auto print = [&](const std::string& name, const Words& options) {
    const MeasuredRun run(data / "dashcam" / name, Words{"--config", "kitti"} + options);
    fmt::print("| {} | {:.1f} | {} | {} |\n", name, run.PathFrom(0),
               run.summary.at("scale").get<std::string>(), run.summary.at("health").dump());
  };
  print("highway.mp4", {"--fov", "46", "--set", "scale.camera_height_m=1.22"});
  print("night.mp4", {});
}

}  // namespace flowslam::testing
