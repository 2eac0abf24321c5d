#include <future>

#include "tests/benchmarks/benchmarks.h"

namespace flowslam::testing {

void BenchmarkSeeds(const Path& data) {
  constexpr int kSeeds = 5;
  const Words kitti{"--config", "kitti"};
  const std::vector<std::tuple<std::string, std::string, Words>> cases{
      {"KITTI 00", "kitti/sequences/00", kitti},
      {"KITTI 03", "kitti/sequences/03", kitti},
      {"KITTI 04", "kitti/sequences/04", kitti},
      {"`redkitchen`", "redkitchen", {}},
      {"`euroc_mh05`", "euroc_mh05", {"--config", "aerial"}},
      {"`tum_fr1_rpy`", "tum_fr1_rpy", {}}};
  ResultsTable table("seeds", {"Sequence", "Drift (%)", "Rotation (deg/100 m)", "Live drift (%)",
                               "ATE (m)", "`good` runs"});
  for (const auto& [name, sequence, options] : cases) {
    std::array<std::future<std::pair<Eigen::Array4d, bool>>, kSeeds> runs;
    for (int seed = 0; seed < kSeeds; ++seed) {
      runs[seed] = std::async(
          std::launch::async,
          [input = data / sequence,
           words = options + Words{"--threads", "1", "--set", fmt::format("seed={}", seed)}] {
            const MeasuredRun run(input, words);
            return std::pair(
                Eigen::Array4d(run.Score("t_rel_percent"), run.Score("r_rel_deg_per_100m"),
                               run.LiveScore("t_rel_percent"), run.Score("ate_m")),
                run.Good());
          });
    }
    Eigen::Array<double, 4, kSeeds> scores;
    int good_runs = 0;
    for (int seed = 0; seed < kSeeds; ++seed) {
      const auto [score, good] = runs[seed].get();
      scores.col(seed) = score;
      good_runs += static_cast<int>(good);
    }
    const auto range = [&](int row, int decimals) {
      return scores.row(row).hasNaN() ? ""
                                      : Figure(scores.row(row).minCoeff(), decimals) + " to " +
                                            Figure(scores.row(row).maxCoeff(), decimals);
    };
    table.Add("{} | {} | {} | {} | {} | {}", name, range(0, 2), range(1, 3), range(2, 2),
              range(3, 3), good_runs);
  }
}

}  // namespace flowslam::testing
