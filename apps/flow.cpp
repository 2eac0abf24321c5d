#include <fmt/format.h>

#include <nlohmann/json.hpp>

#include "command_line.h"
#include "flowslam/flow_pair.h"
#include "flowslam/flow_score.h"

namespace flowslam {

int FlowCommand(const Invocation& invocation) {
  CommandLine line("flow", {"FIRST", "SECOND"},
                   "Writes the flow from FIRST to SECOND, its covariance, and pictures of both.");
  line.AddValue("out", "DIR", "The folder to write (required)");
  line.AddFlag("force", "Replace earlier results there");
  line.AddValue("truth", "FILE", "True flow to score against, as .flo or KITTI PNG");
  line.AddFlag(
      "as-odometry",
      "Match on the odometry's grid and with its search, and score only the valid matches");
  line.AddFlag("json", "Print the scores as JSON");
  line.AddConfigOptions();
  if (!line.Parse(invocation)) return 0;

  const std::string out = line.Required("out");
  const FlowFile truth = line.Has("truth") ? ReadFlowFile(line.Value("truth")) : FlowFile();
  const bool as_odometry = line.Has("as-odometry");
  const DenseMatches matches =
      MatchImages(line.MakeConfig(), line.Operand(0), line.Operand(1),
                  as_odometry ? FlowMode::kAsOdometry : FlowMode::kEveryPixel);
  if (const cv::Size size = matches.reference.grey.size();
      line.Has("truth") && truth.flow.size() != size) {
    throw InputError(fmt::format(
        "{} is {}x{}, but the images are {}x{}; give the truth of this pair", line.Value("truth"),
        truth.flow.cols, truth.flow.rows, size.width, size.height));
  }
  WriteMatches(matches, out, line.Has("force"));

  nlohmann::ordered_json json{{"results", out}};
  if (line.Has("truth")) {
    const FlowScore score = (as_odometry ? ScoreValidFlow : ScoreFlow)(matches, truth);
    json.update({{"epe_px", score.epe_px},
                 {"outliers_percent", score.outliers_percent},
                 {"ause", score.ause},
                 {"valid_percent", score.valid_percent},
                 {"coverage_percent", score.coverage_percent}});
    if (!line.Has("json")) {
      fmt::print(
          "endpoint error    {:.3f} px\noutliers          {:.2f} %\nAUSE              {:.3f}\n"
          "valid matches     {:.1f} %\nellipse coverage  {:.1f} % of them, in the 95 % ellipse\n",
          score.epe_px, score.outliers_percent, score.ause, score.valid_percent,
          score.coverage_percent);
    }
  }
  fmt::print("{}\n", line.Has("json") ? json.dump(2) : "results           " + out);
  return 0;
}

}  // namespace flowslam
