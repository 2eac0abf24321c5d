#include <fmt/core.h>

#include <nlohmann/json.hpp>

#include "apps/command_line.h"
#include "core/evaluation/trajectory_score.h"
#include "core/loading/suggestion.h"

namespace flowslam {

int EvalCommand(const Arguments& arguments) {
  CommandLine line("eval", {"ESTIMATE", "TRUTH"},
                   "Scores a KITTI, TUM or EuRoC trajectory: KITTI's drift, ATE and RPE.");
  line.AddValue("align", "none|se3|sim3", "Default: se3, or sim3 for a run of arbitrary scale");
  line.AddFlag("json", "Print JSON");
  if (!line.Parse(arguments)) return 0;

  if (line.Has("align")) RequireChoice("--align", line.Value("align"), "an alignment", kAlignments);
  const TrajectoryScore score = ScoreFiles(line.Operand(0), line.Operand(1), line.Value("align"));
  fmt::print("{}", line.Has("json") ? ToJson(score).dump(2) + '\n' : Describe(score));
  return 0;
}

}  // namespace flowslam
