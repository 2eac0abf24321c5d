#include <fmt/format.h>

#include "command_line.h"
#include "flowslam/trajectory.h"

namespace flowslam {

int EvalCommand(const Invocation& invocation) {
  CommandLine line(
      "eval", {"ESTIMATE", "TRUTH"},
      "Scores a trajectory: KITTI's drift, ATE and RPE. It says how it read each file.");
  line.AddValue("align", "none|se3|sim3", "Default: se3, or sim3 for a run of arbitrary scale");
  line.AddValue("truth-frame", "auto|stored|fit|camN",
                "Leave the truth as it is stored, fit its axes to the estimate's, or move it to a "
                "camera of its dataset");
  line.AddValue("max-time-diff", "SECONDS", "Between two poses that are paired (default: 0.01)");
  line.AddValue("time-offset", "SECONDS", "Added to the estimate's times");
  line.AddFlag("interpolate", "Interpolate the denser trajectory at the other's times");
  line.AddValue("estimate-time-unit", "s|ms|us|ns", "If the file leaves it open");
  line.AddValue("truth-time-unit", "s|ms|us|ns", "The same for the truth");
  line.AddValue("estimate-quaternion", "xyzw|wxyz", "If the file leaves it open");
  line.AddValue("truth-quaternion", "xyzw|wxyz", "The same for the truth");
  line.AddFlag("json", "Print JSON");
  if (!line.Parse(invocation)) return 0;

  ScoreOptions options;
  options.alignment = line.Choice("align", "", kAlignments);
  options.truth_frame = line.Choice("truth-frame", "auto", kTruthFrames);
  options.max_time_diff_s = line.Number("max-time-diff", options.max_time_diff_s, {0, 1e6});
  options.time_offset_s = line.Number("time-offset", 0, {-1e10, 1e10});
  options.interpolate = line.Has("interpolate");
  options.estimate.time_unit = line.Choice("estimate-time-unit", "auto", kTimeUnitChoices);
  options.truth.time_unit = line.Choice("truth-time-unit", "auto", kTimeUnitChoices);
  options.estimate.quaternion = line.Choice("estimate-quaternion", "auto", kQuaternionOrders);
  options.truth.quaternion = line.Choice("truth-quaternion", "auto", kQuaternionOrders);

  const TrajectoryScore score = ScoreFiles(line.Operand(0), line.Operand(1), options);
  fmt::print("{}", line.Has("json") ? DescribeAsJson(score) : Describe(score));
  return 0;
}

}  // namespace flowslam
