#include <future>

#include "tests/benchmarks/benchmarks.h"

namespace flowslam::testing {

void BenchmarkSeeds(const Path& data) {
  constexpr int kSeeds = 5;
  const Words kitti{"--config", "kitti"};
  const std::vector<std::tuple<std::string, std::string, Words>> cases{
      {"00", "00", kitti},
      {"00, loops off", "00", kitti + kLoopsOff},
      {"03, loops off", "03", kitti + kLoopsOff},
      {"04, loops off", "04", kitti + kLoopsOff},
      {"00, every second frame, loops off", "00", kitti + kLoopsOff + Words{"--frames", "::2"}},
      {"00, `fast`", "00", {"--config", "fast"}}};
  PrintHeader(
      {"KITTI, seeds 0 to 4", "Drift (%)", "Rotation (deg/100 m)", "Live drift (%)", "ATE (m)"});
  for (const auto& [name, sequence, options] : cases) {
    std::array<std::future<Eigen::Array4d>, kSeeds> runs;
    for (int seed = 0; seed < kSeeds; ++seed) {
      runs[seed] = std::async(
          std::launch::async,
          [input = data / "kitti/sequences" / sequence,
           words = options + Words{"--threads", "1", "--set", fmt::format("seed={}", seed)}] {
            const MeasuredRun run(input, words);
            return Eigen::Array4d(run.Score("t_rel_percent"), run.Score("r_rel_deg_per_100m"),
                                  run.LiveScore("t_rel_percent"), run.Score("ate_m"));
          });
    }
    Eigen::Array<double, 4, kSeeds> scores;
    for (int seed = 0; seed < kSeeds; ++seed) scores.col(seed) = runs[seed].get();
    fmt::print("| {} |", name);
    for (int i = 0; i < 4; ++i) {
      fmt::print(" {:.3f} to {:.3f} |", scores.row(i).minCoeff(), scores.row(i).maxCoeff());
    }
    fmt::print("\n");
  }
}

}  // namespace flowslam::testing
