#include "summary/run_log.h"

#include <fmt/ranges.h>

#include <nlohmann/json.hpp>

#include "config/core_options.h"
#include "flowslam/installation.h"
#include "flowslam/plugin_kinds.h"
#include "flowslam/statistics.h"
#include "health/health.h"
#include "lenses/calibration.h"
#include "lenses/projection.h"
#include "summary/run_pieces.h"
#include "summary/sensor_summary.h"

namespace flowslam {
namespace {

const char* ModelName(const Calibration& calibration) {
  return calibration.lens == Lens::kEquidistant ? "fisheye" : "pinhole";
}

nlohmann::ordered_json CalibrationToJson(const Calibration& calibration) {
  const Camera& camera = calibration.camera;
  return {{"model", ModelName(calibration)},
          {"width", camera.width},
          {"height", camera.height},
          {"fx", camera.fx},
          {"fy", camera.fy},
          {"cx", camera.cx},
          {"cy", camera.cy},
          {"distortion", ListedDistortion(calibration)},
          {"fov_deg", TrueFieldOfViewDeg(calibration)},
          {"estimated", calibration.estimated},
          {"source", calibration.source},
          {"format", calibration.format}};
}

std::string DescribeCalibration(const Calibration& calibration) {
  const Camera& camera = calibration.camera;
  const std::vector<double> distortion = WithoutTrailingZeros(calibration.distortion);
  return fmt::format(
      "lens         {} of {:.1f} degrees, from {}{}\n"
      "             {}x{}, focal length {:.1f} {:.1f}, centre {:.1f} {:.1f}, distortion {}\n",
      ModelName(calibration), TrueFieldOfViewDeg(calibration), calibration.source,
      calibration.format.empty() ? "" : " (" + calibration.format + ")", camera.width,
      camera.height, camera.fx, camera.fy, camera.cx, camera.cy,
      distortion.empty() ? "none" : fmt::format("{:.4g}", fmt::join(distortion, " ")));
}

std::string DescribeInput(const RunLog& log) {
  std::string text = fmt::format("input        {} ({})\ntimes        from {}{}\n", log.input,
                                 log.layout, log.times_source,
                                 log.time_unit.name.empty() ? "" : "; " + Describe(log.time_unit));
  if (log.chapters.size() > 1) {
    std::vector<std::string> names;
    names.reserve(log.chapters.size());
    for (const std::filesystem::path file : log.chapters) names.push_back(file.filename());
    text += fmt::format("chapters     {}\n", fmt::join(names, ", "));
  }
  if (!log.capture_mode.empty()) text += fmt::format("camera       {}\n", log.capture_mode);
  if (!log.picture.empty()) text += fmt::format("picture      {}\n", log.picture);
  if (log.masked_share > 0)
    text += fmt::format("mask         {:.1f} % of the view\n", 100 * log.masked_share);
  return text;
}

nlohmann::ordered_json LensToJson(const LensEstimate& lens) {
  const auto entry = [](double value, const LensEstimate::Certainty& certainty) {
    return nlohmann::ordered_json{
        {"value", value}, {"sigma", certainty.sigma}, {"determined", certainty.determined}};
  };
  return {{"fx", entry(lens.camera.fx, lens.focal)},
          {"cx", entry(lens.camera.cx, lens.centre[0])},
          {"cy", entry(lens.camera.cy, lens.centre[1])},
          {"k1", entry(lens.radial[0], lens.distortion[0])},
          {"k2", entry(lens.radial[1], lens.distortion[1])},
          {"readout", entry(lens.readout, lens.shutter)},
          {"k3", entry(lens.k3, lens.k3_certainty)}};
}

std::string DescribeLens(const LensEstimate& lens, const Camera& given) {
  const std::array parts{lens.focal,         lens.centre[0],     lens.centre[1],
                         lens.distortion[0], lens.distortion[1], lens.shutter};
  if (std::all_of(parts.begin(), parts.end(),
                  [](const auto& part) { return part.determined == 0; })) {
    return "refined lens as given, since the motion does not determine it\n";
  }
  if (lens.focal.determined == 0) {
    return fmt::format("refined lens k1 {:+.4f}; the motion does not determine the focal length\n",
                       lens.radial[0]);
  }
  return fmt::format(
      "refined lens focal length {:+.2f} % ({:.0f} % determined), centre {:+.1f} {:+.1f} px, k1 "
      "{:+.4f}\n",
      100 * (lens.camera.fx / given.fx - 1), 100 * lens.focal.determined, lens.camera.cx - given.cx,
      lens.camera.cy - given.cy, lens.radial[0]);
}

/// The first frame whose live pose was in the map's frame.
std::optional<int> FirstPlacedFrame(const RunLog& log) {
  const auto frame = std::ranges::find(log.frames, true, &FrameRecord::placed);
  return frame == log.frames.end() ? std::nullopt : std::optional(frame->index);
}

nlohmann::ordered_json LoadedMapToJson(const RunLog& log) {
  nlohmann::ordered_json json{{"file", log.loaded_map},
                              {"placed_frames", log.PlacedFrames()},
                              {"first_placed_frame", nullptr}};
  if (const auto first = FirstPlacedFrame(log)) json["first_placed_frame"] = *first;
  return json;
}

/// Empty unless the frames were live.
std::string DescribeDelay(const RunLog& log) {
  std::vector<double> delays_ms;
  for (const FrameRecord& frame : log.frames) {
    if (frame.delay_ms) delays_ms.push_back(*frame.delay_ms);
  }
  if (delays_ms.empty()) return "";
  return fmt::format(
      "live         {} frames dropped; a pose came {:.0f} ms after its frame, and at worst {:.0f} "
      "ms\n",
      log.dropped_frames, Median(delays_ms), std::ranges::max(delays_ms));
}

std::string DescribeMaps(const RunLog& log) {
  constexpr std::size_t kMaxListed = 8;
  std::string text;
  if (log.result.segments > 1) {
    std::vector<std::string> listed;
    for (const auto& [piece, begin, end] : Stretches(log)) {
      listed.push_back(fmt::format("frames {} to {} in piece {}", log.frames[begin].index,
                                   log.frames[end - 1].index, piece));
    }
    if (listed.size() > kMaxListed) {
      listed.resize(kMaxListed);
      listed.emplace_back("and more in summary.json");
    }
    text += fmt::format("pieces       {} that never joined: {}\n", log.result.segments,
                        fmt::join(listed, ", "));
  }
  if (!log.loaded_map.empty()) {
    const auto first = FirstPlacedFrame(log);
    text += fmt::format("map          {} of {} frames placed in {}{}\n", log.PlacedFrames(),
                        log.frames.size(), log.loaded_map,
                        first ? fmt::format(", live from frame {}", *first) : "");
  }
  if (!log.saved_map.empty()) text += fmt::format("saved map    {}\n", log.saved_map);
  return text;
}

}  // namespace

int RunLog::PlacedFrames() const {
  int placed = 0;
  for (const auto& [piece, begin, end] : Stretches(*this)) {
    if (piece != 0) continue;
    // A stretch begins with a keyframe, which has a pose even if it was lost when it came.
    for (std::size_t row = begin; row < end; ++row) {
      placed += static_cast<int>(row == begin || frames[row].HasOwnPose());
    }
  }
  return placed;
}

int RunLog::Count(FrameStatus status) const {
  return static_cast<int>(
      std::count_if(frames.begin(), frames.end(),
                    [&](const FrameRecord& frame) { return frame.status == status; }));
}

int RunLog::LostFrames() const {
  return static_cast<int>(std::ranges::count_if(frames, [](const FrameRecord& frame) {
    return frame.status == FrameStatus::kLost && !frame.found_later;
  }));
}

int RunLog::AcceptedLoops() const {
  return static_cast<int>(std::count_if(result.loops.begin(), result.loops.end(),
                                        [](const Loop& loop) { return loop.weight > 0.5; }));
}

double RunLog::MeanMilliseconds(double StageTimes::*stage) const {
  double mean = 0;
  for (const FrameRecord& frame : frames) {
    mean += frame.milliseconds.*stage / static_cast<double>(frames.size());
  }
  return mean;
}

std::vector<std::array<int, 2>> RunLog::Breaks() const {
  std::vector<std::array<int, 2>> breaks;
  for (std::size_t i = 1; i < frames.size(); ++i) {
    if (frames[i].status != FrameStatus::kLost) continue;
    if (frames[i - 1].status != FrameStatus::kLost) breaks.push_back({frames[i].index, 0});
    breaks.back()[1] = frames[i].index;
  }
  return breaks;
}

nlohmann::ordered_json Summarise(const RunLog& log, const Config& config) {
  using Json = nlohmann::ordered_json;
  Json summary{{"version", kRunFolderVersion},
               {"flowslam", Version()},
               {"outcome", log.outcome},
               {"health",
                {{"verdict", VerdictName(log.health.verdict)},
                 {"reasons", log.health.reasons},
                 {"weak_stretches", Json::array()}}},
               {"input", log.input},
               {"layout", log.layout},
               {"camera_index", log.camera_index},
               {"times_source", log.times_source},
               {"times", ToJson(log.time_unit)},
               {"masked_percent", 100 * log.masked_share},
               {"working_size", {log.camera.width, log.camera.height}},
               {"camera", CalibrationToJson(log.calibration)},
               {"left_out_percent", 100 * log.left_out_share},
               {"frames", log.frames.size()},
               {"lost_frames", log.LostFrames()},
               {"skipped_frames", log.Count(FrameStatus::kSkipped)},
               {"dropped_frames", log.dropped_frames},
               {"breaks", log.Breaks()},
               {"segments", log.result.segments},
               {"stretches", Json::array()},
               {"metric", log.result.metric},
               {"scale", log.result.metric ? "metres" : "arbitrary"},
               {"scale_sources", log.scale_sources},
               {"keyframes", log.result.graph.world_from_node.size()},
               {"map_points", log.result.map.size()},
               {"accepted_loops", log.AcceptedLoops()},
               {"loops", Json::array()},
               {"seconds", log.seconds},
               {"survey_seconds", log.survey_seconds},
               {"ms_per_frame",
                1000 * log.seconds / std::max<double>(1, static_cast<double>(log.frames.size()))},
               {"warnings", log.warnings}};
  if (log.chapters.size() > 1) summary["chapters"] = log.chapters;
  if (!log.capture_mode.empty()) summary["capture_mode"] = log.capture_mode;
  if (!log.picture.empty()) summary["picture"] = log.picture;
  if (!log.error.empty()) summary["error"] = log.error;
  for (const auto& [first_frame, last_frame, reason] : log.health.weak_stretches) {
    summary["health"]["weak_stretches"].push_back(
        {{"first_frame", first_frame}, {"last_frame", last_frame}, {"reason", reason}});
  }
  for (const Loop& loop : log.result.loops) {
    summary["loops"].push_back({{"frame", loop.frame},
                                {"earlier_frame", loop.earlier_frame},
                                {"weight", loop.weight},
                                {"to_map", loop.to_map}});
  }
  for (const auto& [piece, begin, end] : Stretches(log)) {
    summary["stretches"].push_back({{"first_frame", log.frames[begin].index},
                                    {"last_frame", log.frames[end - 1].index},
                                    {"piece", piece}});
  }
  if (!log.loaded_map.empty()) summary["loaded_map"] = LoadedMapToJson(log);
  if (!log.saved_map.empty()) summary["saved_map"] = log.saved_map;
  for (const auto& [name, stage] : kStages) summary["stage_ms"][name] = log.MeanMilliseconds(stage);
  for (const std::string& kind : KindNames()) {
    const PluginInfo& plugin = config.Section(kind).plugin;
    summary["plugins"][kind] = {{"name", plugin.name}, {"version", plugin.version}};
  }
  if (log.result.lens) summary["refined_lens"] = LensToJson(*log.result.lens);
  summary.update(SummariseSensors(log));
  if (log.score) summary["score"] = ToJson(*log.score);
  if (log.live_score) summary["live_score"] = ToJson(*log.live_score);
  return summary;
}

std::string Describe(const RunLog& log) { return DescribeFigures(log) + Describe(log.health); }

std::string DescribeFigures(const RunLog& log) {
  std::string text = DescribeInput(log);
  text +=
      fmt::format("frames       {} ({}), {} lost, {} skipped, {:.1f} a second\n", log.frames.size(),
                  log.outcome, log.LostFrames(), log.Count(FrameStatus::kSkipped),
                  static_cast<double>(log.frames.size()) / log.seconds);
  text += DescribeDelay(log);
  const auto breaks = log.Breaks();
  if (!breaks.empty()) {
    text += fmt::format("breaks       {} in tracking, the first at frames {} to {}\n",
                        breaks.size(), breaks[0][0], breaks[0][1]);
  }
  std::vector<std::string> sources;
  for (const auto& [source, frames] : log.scale_sources) {
    sources.push_back(fmt::format("{} {}", source, frames));
  }
  text += fmt::format("scale        {}; frames by source: {}\n", DescribeUnit(log.result),
                      sources.empty() ? "none" : fmt::to_string(fmt::join(sources, ", ")));
  text += DescribeSensors(log);
  text += fmt::format("loops        {} closed, {} switched off\n", log.AcceptedLoops(),
                      std::ssize(log.result.loops) - log.AcceptedLoops());
  text += DescribeMaps(log);
  if (log.left_out_share > 0) {
    text += fmt::format("left out     {:.0f} % of the view, which moves with the camera\n",
                        100 * log.left_out_share);
  }
  text += DescribeCalibration(log.calibration);
  if (log.result.lens) text += DescribeLens(*log.result.lens, log.camera);
  return log.score ? text + Describe(*log.score) : text;
}

}  // namespace flowslam
