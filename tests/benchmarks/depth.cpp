#include "flowslam/statistics.h"
#include "tests/benchmarks/benchmarks.h"
#include "tests/support/depth_runs.h"

namespace flowslam::testing {
namespace {

void AddPans() {
  ResultsTable table("depth-pan", {"Source", "First leg", "Second leg", "Their ratio"});
  const DepthFootage pan(PanBetweenWalks());
  const auto add = [&](const std::string& name, const RunLog& log) {
    const double first = pan.LengthRatio(log, kLegsOfPan[0].first, kLegsOfPan[0].second);
    const double second = pan.LengthRatio(log, kLegsOfPan[1].first, kLegsOfPan[1].second);
    table.Add("{} | {} | {} | {:.3f}", name, Figure(log.result.metric ? first : NAN, 3),
              Figure(log.result.metric ? second : NAN, 3), second / first);
  };
  add("None", pan.Run());
  add("`sensor`", pan.Track("sensor"));
  add("`stereo`", pan.Track("stereo"));
  // No constant was set on these.
  for (int seed = 100; seed < 110; ++seed)
    add(fmt::format("Spoilt depth, seed {}", seed),
        pan.Track("spoilt", {fmt::format("seed={}", seed)}));
}

}  // namespace

void BenchmarkDepth(const Path& data) {
  constexpr int kPairs = 3;
  const TemporaryFolder folder;
  Succeed({"simulate", "street", "--stereo", "--no-dense-truth", "--out", folder / "street"});
  {
    ResultsTable table(
        "depth", {"Sequence", "ATE (m)", "Live ATE (m)", "Error of scale (%)", "Orientation (deg)",
                  "Drift (%)", "Verdict", "Time, against monocular"});
    const auto add = [&](const std::string& name, const Path& input, const Words& options,
                         const std::string& flag) {
      std::unique_ptr<MeasuredRun> run;
      std::vector<double> ratios;
      for (int pair = 0; pair < kPairs; ++pair) {
        run = std::make_unique<MeasuredRun>(input, options + Words{flag, "auto"});
        ratios.push_back(run->outcome.seconds / MeasuredRun(input, options).outcome.seconds);
      }
      table.Add("{} | {} | {} | {:.2f} | {:.2f} | {} | `{}` | {:.2f} ({:.2f} to {:.2f})", name,
                Metres(run->Score("ate_m")), Metres(run->LiveScore("ate_m")),
                ScoreSensedRun(*run, Eigen::Vector3d::UnitZ()).scale_percent,
                run->Score("orientation_deg"), Figure(run->Score("t_rel_percent"), 3),
                run->Verdict(), Median(ratios), std::ranges::min(ratios), std::ranges::max(ratios));
    };
    add("`corridor`, with its depth", data / "corridor", {}, "--depth");
    add("`tum_fr1_rpy`, the 60 frames with depth", data / "tum_fr1_rpy", {"--frames", "0:60"},
        "--depth");
    add("`euroc_mh01` in stereo, `aerial`", data / "euroc_mh01", {"--config", "aerial"}, "--right");
    add("`street` in stereo, loops off", folder / "street", kLoopsOff, "--right");
  }
  AddPans();
}

}  // namespace flowslam::testing
