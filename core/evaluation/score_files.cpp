#include <fmt/core.h>

#include <fstream>
#include <nlohmann/json.hpp>

#include "core/evaluation/trajectory_score.h"
#include "flowslam/error.h"

namespace flowslam {
namespace {

bool HasArbitraryScale(const std::filesystem::path& estimate) {
  const auto summary =
      nlohmann::json::parse(std::ifstream(estimate.parent_path() / "summary.json"), nullptr, false);
  return summary.is_object() && summary.contains("metric") && summary["metric"] == false;
}

nlohmann::ordered_json OrNull(const std::optional<double>& value) {
  return value ? nlohmann::ordered_json(*value) : nullptr;
}

}  // namespace

TrajectoryScore ScoreFiles(const std::filesystem::path& estimate,
                           const std::filesystem::path& truth, std::string alignment) {
  if (alignment.empty()) alignment = HasArbitraryScale(estimate) ? "sim3" : "se3";
  const Trajectory estimated = ReadTrajectory(estimate);
  const Trajectory real = ReadTrajectory(truth);
  try {
    return ScoreTrajectory(estimated, real, alignment);
  } catch (const InputError& error) {
    throw InputError(fmt::format("cannot score {} against {}: {}", estimate.string(),
                                 truth.string(), error.what()));
  }
}

nlohmann::ordered_json ToJson(const TrajectoryScore& score) {
  return {{"t_rel_percent", OrNull(score.t_rel_percent)},
          {"r_rel_deg_per_100m", OrNull(score.r_rel_deg_per_100m)},
          {"ate_m", score.ate_m},
          {"rpe_m", score.rpe_m},
          {"rpe_deg", score.rpe_deg},
          {"orientation_deg", score.orientation_deg},
          {"scale_drift_percent", OrNull(score.scale_drift_percent)},
          {"alignment", score.alignment},
          {"alignment_scale", score.scale},
          {"association", score.association},
          {"estimated_poses", score.estimated_poses},
          {"matched_poses", score.matched_poses},
          {"coverage", score.coverage},
          {"path_m", score.path_m},
          {"caveats", score.caveats}};
}

std::string Describe(const TrajectoryScore& score) {
  std::string text = fmt::format(
      "matched      {} of {} poses by {}, covering {:.0f} % of the truth, {:.1f} m\nalignment    "
      "{}",
      score.matched_poses, score.estimated_poses, score.association, 100 * score.coverage,
      score.path_m, score.alignment);
  text += score.alignment == "sim3" ? fmt::format(", scaled by {:.4g}\n", score.scale) : "\n";
  if (score.t_rel_percent && score.r_rel_deg_per_100m) {
    text += fmt::format("drift        {:.3f} %, {:.3f} deg/100 m\n", *score.t_rel_percent,
                        *score.r_rel_deg_per_100m);
  }
  text += fmt::format(
      "ATE          {:.{}f} m\nRPE          {:.4f} m, {:.4f} deg\norientation  {:.3f} deg\n",
      score.ate_m, score.ate_m < 0.1 ? 4 : 3, score.rpe_m, score.rpe_deg, score.orientation_deg);
  if (score.scale_drift_percent) {
    text += fmt::format("scale drift  {:+.2f} %\n", *score.scale_drift_percent);
  }
  for (const std::string& caveat : score.caveats) text += fmt::format("caveat       {}\n", caveat);
  return text;
}

}  // namespace flowslam
