#include <fmt/ranges.h>

#include <opencv2/video/tracking.hpp>

#include "flowslam/statistics.h"
#include "frames/sequence.h"
#include "summary/run_log.h"
#include "tests/benchmarks/benchmarks.h"
#include "tests/support/map_measurements.h"

namespace flowslam::testing {
namespace {

/// One call of DIS (medium, one direction, all cores) on decoded frames of the same sequence.
double YardstickMs(const Path& input) {
  constexpr int kPairs = 40;
  Sequence sequence(InputOptions{input});
  const auto dis = cv::DISOpticalFlow::create(cv::DISOpticalFlow::PRESET_MEDIUM);
  std::vector<double> times;
  cv::Mat previous;
  for (auto next = sequence.Next(); next && std::ssize(times) < kPairs; next = sequence.Next()) {
    cv::Mat flow;
    if (!previous.empty()) {
      times.push_back(MillisecondsOf([&] { dis->calc(previous, next->frame.grey, flow); }));
    }
    previous = next->frame.grey;
  }
  return Median(times);
}

/// A table of runs with their scores, time and memory.
class TimedRuns {
 public:
  explicit TimedRuns(const std::string& name)
      : table_(name, {"Sequence", "Preset", "Drift (%)", "Rotation (deg/100 m)", "Live drift (%)",
                      "ATE (m)", "Live ATE (m)", "Lost", "Verdict", "Yardsticks", "Peak MB"}) {}

  std::unique_ptr<MeasuredRun> Add(const std::string& name, const Path& input,
                                   const std::string& preset, const Words& options = {}) {
    // A shared machine's speed drifts, so the yardstick is taken on both sides of the run.
    const double before_ms = YardstickMs(input);
    auto run = std::make_unique<MeasuredRun>(input, Words{"--config", preset} + options);
    const double yardstick_ms = (before_ms + YardstickMs(input)) / 2;
    const std::size_t warnings = run->summary.at("warnings").size();
    table_.Add("{} | `{}` | {} | {} | {} | {} | {} | {} | `{}`{} | {:.2f} | {:.0f}", name, preset,
               Figure(run->Score("t_rel_percent"), 2), Figure(run->Score("r_rel_deg_per_100m"), 3),
               Figure(run->LiveScore("t_rel_percent"), 2), Metres(run->Score("ate_m")),
               Metres(run->LiveScore("ate_m")), run->Count("lost_frames"), run->Verdict(),
               warnings == 0 ? "" : ", with a warning", run->Milliseconds() / yardstick_ms,
               run->outcome.peak_mb);
    return run;
  }

 private:
  ResultsTable table_;
};

std::string StageShares(const MeasuredRun& run) {
  double total = 0;
  for (const double milliseconds : run.summary.at("stage_ms")) total += milliseconds;
  Words shares;
  for (const auto& [name, stage] : kStages) {
    const double percent = 100 * run.summary.at("stage_ms").at(name).get<double>() / total;
    if (percent >= 0.5) shares.push_back(fmt::format("{} {:.0f} %", name, percent));
  }
  return fmt::format("{}", fmt::join(shares, ", "));
}

}  // namespace

void BenchmarkSequences(const Path& data) {
  TimedRuns runs("sequences");
  ResultsTable also("sequences-also", {"Run", "Also"});
  ResultsTable loops("loops", {"Sequence", "Preset", "Loops", "Worst (m)", "Worst (deg)"});
  const auto add = [&](const std::string& name, const Path& input, const std::string& preset,
                       const Words& options = {}) {
    auto run = runs.Add(name, input, preset, options);
    if (const int count = run->Count("accepted_loops"); count > 0) {
      const LoopErrors errors = run->CheckLoops();
      loops.Add("{} | `{}` | {} | {} | {:.1f}", name, preset, count, Metres(errors.worst_m),
                errors.worst_deg);
    }
    return run;
  };

  const Path kitti = data / "kitti/sequences";
  for (const std::string preset : {"kitti", "fast", "default"}) {
    const auto run = add("KITTI 00", kitti / "00", preset);
    also.Add("KITTI 00, `{}` | A live ATE of {:.2f} m as corrected. {:.0f} ms a frame: {}", preset,
             CorrectedLiveAte(*run, data / "kitti/poses/00.txt"), run->Milliseconds(),
             StageShares(*run));
  }
  add("KITTI 00, with KITTI's own height of 1.65 m", kitti / "00", "kitti",
      {"--set", "scale.camera_height_m=1.65"});
  add("KITTI 00, loops off", kitti / "00", "kitti", kLoopsOff);
  add("KITTI 00, loops off", kitti / "00", "default", kLoopsOff);
  add("KITTI 00, every second frame, loops off", kitti / "00", "kitti",
      kLoopsOff + Words{"--frames", "::2"});
  add("KITTI 00, frames 0 to 619, loops off", kitti / "00", "default",
      kLoopsOff + Words{"--frames", "0:620"});
  for (const std::string name : {"03", "04", "01", "06"})
    add("KITTI " + name, kitti / name, "kitti");
  add("`redkitchen`", data / "redkitchen", "default");
  add("`euroc_mh05`", data / "euroc_mh05", "aerial");
  add("`phantom_village`", data / "phantom_village", "aerial");
  const auto resting = add("`euroc_mh01`", data / "euroc_mh01", "aerial");
  also.Add("`euroc_mh01` | Moves {:.1f} mm in its last 80 frames",
           1000 * resting->PathFrom(320) * resting->Score("alignment_scale"));
  add("`tsukuba`", data / "tsukuba", "default");
  const auto turning = add("`tum_fr1_rpy`", data / "tum_fr1_rpy", "default");
  also.Add("`tum_fr1_rpy` | The orientation is off by {:.2f} degrees RMS, and by {:.2f} live",
           turning->Score("orientation_deg"), turning->LiveScore("orientation_deg"));
  const TemporaryFolder folder;
  WriteThereAndBack(data, folder / "tello");
  also.Add("`tello` | Ends {:.2f} % of its path from its start",
           add("`tello`, there and back, loops off", folder / "tello", "aerial", kLoopsOff)
               ->EndGapPercent());
  also.Add("`office_loop`, loops off | Passes {:.1f} % of its path from its start",
           MeasuredRun(data / "office_loop", kLoopsOff).ReturnGapPercent());
}

void BenchmarkRefinement(const Path& data) {
  TimedRuns runs("refinement");
  const Words none{"--set", "refine.plugin=none"};
  runs.Add("`redkitchen`, not refined", data / "redkitchen", "default", none);
  runs.Add("`euroc_mh05`, not refined", data / "euroc_mh05", "aerial", none);
  for (const std::string name : {"00", "03", "04"}) {
    runs.Add("KITTI " + name + ", refined", data / "kitti/sequences" / name, "kitti",
             kRefinementOn);
  }
}

void BenchmarkSimulated(const Path& /*data*/) {
  const TemporaryFolder folder;
  for (const char* scene : {"highway", "forest"}) {
    Succeed({"simulate", scene, "--no-dense-truth", "--out", folder / scene});
  }
  TimedRuns runs("simulated");
  runs.Add("`highway`", folder / "highway", "kitti");
  const auto forest = runs.Add("`forest`, loops off", folder / "forest", "aerial",
                               kLoopsOff + Words{"--set", "scale.camera_height_m=2"});
  ResultsTable("scale-drift", {"Flight", "Scale drift (%)"})
      .Add("`forest` | {:+.2f}", forest->Score("scale_drift_percent"));
}

}  // namespace flowslam::testing
