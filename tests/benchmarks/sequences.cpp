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

std::string Figure(const nlohmann::json& summary, const std::string& pointer, int decimals) {
  const auto value = summary.value(nlohmann::json::json_pointer(pointer), nlohmann::json());
  return value.is_number() ? fmt::format("{:.{}f}", value.get<double>(), decimals) : "-";
}

std::string DescribeLoops(const MeasuredRun& run) {
  const int count = run.summary.at("accepted_loops");
  if (count == 0) return "0";
  const LoopErrors errors = run.CheckLoops();
  return fmt::format("{}, off by up to {:.3f} m and {:.2f} deg", count, errors.worst_m,
                     errors.worst_deg);
}

void PrintRunHeader() {
  PrintHeader({"Sequence", "Preset", "Drift (%)", "Rotation (deg/100 m)", "Live drift (%)",
               "ATE (m)", "Loops", "Lost", "ms a frame", "Yardsticks", "Peak MB", "Also"});
}

using Remark = std::function<std::string(const MeasuredRun&)>;

void PrintRun(const std::string& name, const Path& input, const std::string& preset,
              const Words& options, const Remark& remark = {}) {
  // A shared machine's speed drifts, so the yardstick is taken on both sides of the run.
  const double before_ms = YardstickMs(input);
  const MeasuredRun run(input, Words{"--config", preset} + options);
  const double yardstick_ms = (before_ms + YardstickMs(input)) / 2;
  const nlohmann::json& summary = run.summary;
  fmt::print("| {} | `{}` | {} | {} | {} | {} | {} | {} | {:.1f} | {:.2f} | {:.0f} | {} |\n", name,
             preset, Figure(summary, "/score/t_rel_percent", 2),
             Figure(summary, "/score/r_rel_deg_per_100m", 3),
             Figure(summary, "/live_score/t_rel_percent", 2), Figure(summary, "/score/ate_m", 4),
             DescribeLoops(run), Figure(summary, "/lost_frames", 0), run.Milliseconds(),
             run.Milliseconds() / yardstick_ms, run.outcome.peak_mb,
             (remark ? remark(run) : "") + (run.Good() ? "" : " " + summary.at("health").dump()) +
                 (summary.at("warnings").empty() ? "" : " " + summary.at("warnings").dump()));
}

std::string StageShares(const MeasuredRun& run) {
  double total = 0;
  for (const double milliseconds : run.summary.at("stage_ms")) total += milliseconds;
  std::string shares = "stage shares in %:";
  for (const auto& [name, stage] : kStages) {
    shares += fmt::format(" {} {:.0f}", name,
                          100 * run.summary.at("stage_ms").at(name).get<double>() / total);
  }
  return shares;
}

std::string LiveAndLens(const MeasuredRun& run) {
  std::string text = fmt::format("live ATE {:.4f} m", run.LiveScore("ate_m"));
  for (const std::string part : {"fx", "k1", "k2", "readout"}) {
    text +=
        fmt::format("; {} {}", part, Figure(run.summary, "/refined_lens/" + part + "/value", 3));
  }
  return text;
}

}  // namespace

void BenchmarkSequences(const Path& data) {
  const Path kitti = data / "kitti/sequences";
  const auto live = [&](const MeasuredRun& run) {
    return fmt::format("live ATE {:.2f} m, and {:.2f} m as corrected", run.LiveScore("ate_m"),
                       CorrectedLiveAte(run, data / "kitti/poses/00.txt"));
  };
  PrintRunHeader();
  PrintRun("KITTI 00", kitti / "00", "kitti", {},
           [&](const MeasuredRun& run) { return live(run) + "; " + StageShares(run); });
  PrintRun("KITTI 00, loops off", kitti / "00", "kitti", kLoopsOff);
  PrintRun("KITTI 00, height 1.65 m", kitti / "00", "kitti",
           {"--set", "scale.camera_height_m=1.65"});
  PrintRun("KITTI 00", kitti / "00", "default", {}, live);
  PrintRun("KITTI 00", kitti / "00", "fast", {}, StageShares);
  PrintRun("KITTI 00, every second frame, loops off", kitti / "00", "kitti",
           kLoopsOff + Words{"--frames", "::2"});
  for (const std::string name : {"03", "04", "01", "06"}) {
    PrintRun("KITTI " + name, kitti / name, "kitti", {});
  }
  PrintRun("KITTI 00, frames 0 to 619, loops off", kitti / "00", "default",
           kLoopsOff + Words{"--frames", "0:620"});
  PrintRun("redkitchen", data / "redkitchen", "default", {}, LiveAndLens);
  PrintRun("euroc_mh05", data / "euroc_mh05", "aerial", {}, LiveAndLens);
  PrintRun("phantom_village", data / "phantom_village", "aerial", {});
  PrintRun("euroc_mh01", data / "euroc_mh01", "aerial", {}, [](const MeasuredRun& run) {
    return fmt::format("{:.2f} mm of motion in the last 80 frames",
                       1000 * run.PathFrom(320) * run.Score("alignment_scale"));
  });
  PrintRun("tsukuba", data / "tsukuba", "default", {});
  PrintRun("tum_fr1_rpy", data / "tum_fr1_rpy", "default", {}, [](const MeasuredRun& run) {
    return fmt::format("orientation {:.2f} deg RMS, live {:.2f}", run.Score("orientation_deg"),
                       run.LiveScore("orientation_deg"));
  });
  const TemporaryFolder folder;
  WriteThereAndBack(data, folder / "tello");
  PrintRun("tello, there and back, loops off", folder / "tello", "aerial", kLoopsOff,
           [](const MeasuredRun& run) {
             return fmt::format("ends {:.2f} % of the path from its start", run.EndGapPercent());
           });
}

void BenchmarkRefinement(const Path& data) {
  PrintRunHeader();
  for (const auto& [name, preset] :
       {std::pair<std::string, std::string>("redkitchen", "default"), {"euroc_mh05", "aerial"}}) {
    PrintRun(name + ", no refinement", data / name, preset, {"--set", "refine.plugin=none"},
             LiveAndLens);
  }
  for (const std::string name : {"00", "03", "04"}) {
    PrintRun("KITTI " + name + ", refined", data / "kitti/sequences" / name, "kitti", kRefinementOn,
             LiveAndLens);
  }
}

void BenchmarkSimulated(const Path& /*data*/) {
  const TemporaryFolder folder;
  for (const char* scene : {"highway", "forest"}) {
    Succeed({"simulate", scene, "--no-dense-truth", "--out", folder / scene});
  }
  PrintRunHeader();
  PrintRun("highway", folder / "highway", "kitti", {});
  PrintRun("forest, loops off", folder / "forest", "aerial",
           kLoopsOff + Words{"--set", "scale.camera_height_m=2"}, [](const MeasuredRun& run) {
             return fmt::format("scale drift {:+.2f} %", run.Score("scale_drift_percent"));
           });
}

}  // namespace flowslam::testing
