// A score as JSON, and as the lines that are printed.
#include <fmt/format.h>

#include <nlohmann/json.hpp>

#include "scores/trajectory_score.h"

namespace flowslam {
namespace {

nlohmann::ordered_json OrNull(const std::optional<double>& value) {
  return value ? nlohmann::ordered_json(*value) : nullptr;
}

std::string PoseConvention(const TrajectoryReading& reading) {
  if (reading.rotation == "none") return "positions only";
  return fmt::format("camera-to-world, {}{}", reading.rotation,
                     reading.format == "TartanAir" ? ", turned from x forward and z down" : "");
}

nlohmann::ordered_json ReadingToJson(const TrajectoryReading& reading) {
  return {{"file", reading.file},
          {"format", reading.format},
          {"times", ToJson(reading.time_unit)},
          {"pose_convention", PoseConvention(reading)},
          {"missing_rows", reading.missing_rows}};
}

std::string DescribeReading(const char* role, const TrajectoryReading& reading) {
  if (reading.format.empty()) return "";
  return fmt::format("{:<13}{}\n{:13}{}; {}; {}{}\n", role, reading.file, "", reading.format,
                     Describe(reading.time_unit), PoseConvention(reading),
                     reading.missing_rows == 0
                         ? ""
                         : fmt::format("; {} rows with no pose left out", reading.missing_rows));
}

}  // namespace

nlohmann::ordered_json ToJson(const TimeUnit& unit) {
  if (unit.name.empty()) return nullptr;
  nlohmann::ordered_json json{{"unit", unit.name}, {"decided_by", unit.reason}};
  if (!unit.rival.empty()) json["also_possible"] = unit.rival;
  return json;
}

nlohmann::ordered_json ToJson(const TrajectoryScore& score) {
  return {{"t_rel_percent", OrNull(score.t_rel_percent)},
          {"r_rel_deg_per_100m", OrNull(score.r_rel_deg_per_100m)},
          {"ate_m", score.ate_m},
          {"rpe_m", OrNull(score.rpe_m)},
          {"rpe_deg", OrNull(score.rpe_deg)},
          {"orientation_deg", OrNull(score.orientation_deg)},
          {"scale_drift_percent", OrNull(score.scale_drift_percent)},
          {"alignment", score.alignment},
          {"alignment_scale", score.scale},
          {"association", score.association},
          {"estimated_poses", score.estimated_poses},
          {"matched_poses", score.matched_poses},
          {"coverage", score.coverage},
          {"path_m", score.path_m},
          {"caveats", score.caveats},
          {"estimate", ReadingToJson(score.estimate_reading)},
          {"truth", ReadingToJson(score.truth_reading)},
          {"truth_frame", score.truth_frame},
          {"truth_frame_reason", score.truth_frame_reason}};
}

std::string Describe(const TrajectoryScore& score) {
  std::string text = DescribeReading("estimate", score.estimate_reading) +
                     DescribeReading("truth", score.truth_reading);
  text += fmt::format("truth frame  {}{}{}\n", score.truth_frame,
                      score.truth_frame_reason.empty() ? "" : ": ", score.truth_frame_reason);
  text += fmt::format(
      "matched      {} of {} poses by {}, covering {:.0f} % of the truth, {:.1f} m\nalignment    "
      "{}",
      score.matched_poses, score.estimated_poses, score.association, 100 * score.coverage,
      score.path_m, score.alignment);
  text += score.alignment == "sim3" ? fmt::format(", scaled by {:.4g}\n", score.scale) : "\n";
  if (score.t_rel_percent && score.r_rel_deg_per_100m) {
    text += fmt::format("drift        {:.3f} %, {:.3f} deg/100 m\n", *score.t_rel_percent,
                        *score.r_rel_deg_per_100m);
  }
  text += fmt::format("ATE          {:.{}f} m\n", score.ate_m, score.ate_m < 0.1 ? 4 : 3);
  if (score.rpe_m && score.rpe_deg) {
    text += fmt::format("RPE          {:.4f} m, {:.4f} deg\n", *score.rpe_m, *score.rpe_deg);
  }
  if (score.orientation_deg) {
    text += fmt::format("orientation  {:.3f} deg\n", *score.orientation_deg);
  }
  if (score.scale_drift_percent) {
    text += fmt::format("scale drift  {:+.2f} %\n", *score.scale_drift_percent);
  }
  for (const std::string& caveat : score.caveats) text += fmt::format("caveat       {}\n", caveat);
  return text;
}

std::string DescribeAsJson(const TrajectoryScore& score) {
  return ToJson(score).dump(2, ' ', false, nlohmann::ordered_json::error_handler_t::replace) + '\n';
}

}  // namespace flowslam
