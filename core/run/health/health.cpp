#include "health/health.h"

#include <fmt/format.h>

#include <numeric>
#include <utility>

#include "flowslam/statistics.h"
#include "times/timestamp.h"

#include "health/weak_stretches.h"

namespace flowslam {
namespace {

struct Finding {
  Verdict verdict = Verdict::kGood;
  std::string reason;
};

/// The shares of a run from which a fault makes it doubtful, and from which it has failed.
struct Limits {
  double doubtful = 0;
  double failed = INFINITY;

  Verdict Judge(double share) const {
    if (share > failed) return Verdict::kFailed;
    return share > doubtful ? Verdict::kDoubtful : Verdict::kGood;
  }
};

Finding DoubtIfAny(const std::string& reason) {
  return {reason.empty() ? Verdict::kGood : Verdict::kDoubtful, reason};
}

bool IsPosed(const FrameRecord& frame) {
  return frame.status != FrameStatus::kFirst && frame.HasOwnPose() && !frame.found_later;
}

/// The length of the final path from the frame before. A jump across a break is no part of it.
double StepLength(const RunLog& log, std::size_t frame) {
  const auto& poses = log.result.world_from_camera;
  if (!IsPosed(log.frames[frame])) return 0;
  return (poses[frame].translation() - poses[frame - 1].translation()).norm();
}

Finding CheckOutcome(const RunLog& log) {
  if (log.outcome != "failed") return {};
  return {Verdict::kFailed, "the run stopped early: " + log.error};
}

Finding CheckUnposedFrames(const RunLog& log) {
  constexpr Limits kLimits{0.1, 0.5};
  const int unposed =
      static_cast<int>(std::ranges::count_if(log.frames, std::not_fn(&FrameRecord::HasOwnPose)));
  return {kLimits.Judge(unposed / std::max(1.0, static_cast<double>(log.frames.size()) - 1)),
          fmt::format("{} of the {} frames are lost or unreadable; look in frames.csv for which, "
                      "and use footage with more light or texture, or with slower motion",
                      unposed, log.frames.size())};
}

Finding CheckSegments(const RunLog& log) {
  if (log.result.segments <= 1) return {};
  return DoubtIfAny(
      fmt::format("tracking broke, and the path is in {} pieces that were never joined; "
                  "summary.json lists their frames as stretches, and --frames runs one alone",
                  log.result.segments));
}

Finding CheckFoundInMap(const RunLog& log) {
  if (log.loaded_map.empty() || log.PlacedFrames() > 0) return {};
  return {Verdict::kFailed,
          fmt::format("the camera was never found in {}, so the poses are in a frame of their own; "
                      "check the lens, and pass a place that the map has seen, facing the same way",
                      log.loaded_map)};
}

Finding CheckParallax(const RunLog& log) {
  if (log.Count(FrameStatus::kTracked) > 0 || log.result.measured_keyframes > 0) return {};
  return DoubtIfAny(
      "no frame had parallax, so at most the rotation is known; if the camera did travel, mask "
      "what moves with it, or use footage with nearer things in view");
}

/// The camera's motion should explain nearly all of the flow.
Finding CheckUnexplainedFlow(const RunLog& log) {
  constexpr double kLeastExplained = 0.7;
  constexpr Limits kLimits{0.05};
  int posed = 0;
  int unexplained = 0;
  for (const FrameRecord& frame : log.frames) {
    if (!IsPosed(frame)) continue;
    ++posed;
    unexplained += static_cast<int>(frame.explained_share < kLeastExplained);
  }
  return {kLimits.Judge(unexplained / std::max<double>(posed, 1)),
          fmt::format("in {} of {} frames the camera's motion leaves over {:.0f} % of the matches "
                      "unexplained; check the lens, and pass --mask for large things that move",
                      unexplained, posed, 100 * (1 - kLeastExplained))};
}

/// Each frame should see the depth that the frames before it saw.
Finding CheckAgreementWithMap(const RunLog& log) {
  constexpr double kLeastAgreement = 0.5;
  constexpr Limits kLimits{0.1, 0.5};
  const auto contradicts = [](const FrameRecord& frame) {
    return IsPosed(frame) && frame.map_agreement.value_or(1) < kLeastAgreement;
  };
  const auto contradicting = std::ranges::count_if(log.frames, contradicts);
  const auto posed = std::ranges::count_if(log.frames, IsPosed);
  return {
      kLimits.Judge(static_cast<double>(contradicting) / std::max(1.0, static_cast<double>(posed))),
      fmt::format("{} of {} frames contradict the depth that was seen before; check the lens, and "
                  "pass --mask for large things that move",
                  contradicting, posed)};
}

Finding CheckStretches(const std::vector<WeakStretch>& stretches, const char* remedy) {
  constexpr std::size_t kMaxNamed = 4;
  if (stretches.empty()) return {};
  std::string named;
  for (const auto& [first, last, reason] :
       std::span(stretches).first(std::min(kMaxNamed, stretches.size()))) {
    named += fmt::format("in frames {} to {}, {}; ", first, last, reason);
  }
  if (stretches.size() > kMaxNamed)
    named += fmt::format("summary.json has {} more such stretches; ", stretches.size() - kMaxNamed);
  return DoubtIfAny(named + remedy);
}

/// Nothing stops dead from full speed, or starts so. A picture that freezes does, and so does a
/// path that has been taken over by something that moves with the camera.
Finding CheckDeadStops(const RunLog& log) {
  constexpr Limits kLimits{0.1};
  // The speed and the standstill must each last this long, the speed as far as the run reaches.
  constexpr int kLeastSteps = 3;
  // Step lengths that count as moving and as standing, as shares of the typical step.
  constexpr double kStill = 0.3;
  constexpr double kAtSpeed = 0.7;
  const int count = static_cast<int>(log.frames.size());
  Eigen::ArrayXd steps(count);
  for (int i = 0; i < count; ++i) steps[i] = StepLength(log, i);
  if (steps.sum() <= 0) return {};
  steps /= steps.square().sum() / steps.sum();
  const auto at_speed = [&](int first) {
    const int end = std::min(first + kLeastSteps, count);
    first = std::max(first, 1);
    return first < end && steps.segment(first, end - first).minCoeff() > kAtSpeed;
  };
  int stopped = 0;
  for (int first = 0, end = 0; first < count; first = ++end) {
    while (end < count && IsPosed(log.frames[end]) && steps[end] < kStill) ++end;
    if (end - first >= kLeastSteps && (at_speed(first - kLeastSteps) || at_speed(end))) {
      stopped += end - first;
    }
  }
  return {
      kLimits.Judge(static_cast<double>(stopped) / count),
      fmt::format(
          "the path all but stands still for {} of {} frames with no time to brake or to gather "
          "speed; unless the picture freezes there, pass --mask for what then moves "
          "with the camera",
          stopped, count)};
}

Finding CheckLeftOut(const RunLog& log) {
  constexpr Limits kLimits{0.5};
  return {kLimits.Judge(log.left_out_share),
          fmt::format("{:.0f} % of the view was left out for moving with the camera; if the report "
                      "shows the scene in red, set input.find_fixed_parts=false",
                      100 * log.left_out_share)};
}

}  // namespace

const char* VerdictName(Verdict verdict) {
  constexpr std::array kNames{"good", "doubtful", "failed"};
  return kNames.at(static_cast<std::size_t>(verdict));
}

Health AssessHealth(const RunLog& log) {
  const std::vector<WeakStretch> zooming = ZoomingStretches(log.result);
  const std::vector<WeakStretch> weak = WeakStretches(log);
  Health health;
  std::ranges::merge(zooming, weak, std::back_inserter(health.weak_stretches), {},
                     &WeakStretch::first_frame, &WeakStretch::first_frame);
  const std::array findings{CheckOutcome(log),
                            CheckFoundInMap(log),
                            CheckUnposedFrames(log),
                            CheckSegments(log),
                            CheckParallax(log),
                            CheckStretches(zooming,
                                           "a zoom is much like a step forward, so keep to one "
                                           "focal length, or run each part alone with --frames"),
                            DoubtIfAny(log.lens_doubt),
                            DoubtIfAny(log.result.depth_doubt),
                            DoubtIfAny(log.result.scale_doubt),
                            DoubtIfAny(CheckSpeed(log)),
                            CheckUnexplainedFlow(log),
                            CheckAgreementWithMap(log),
                            CheckStretches(weak,
                                           "keep near things with texture in view, keep moving "
                                           "while you turn, or come back to a place from before"),
                            CheckDeadStops(log),
                            CheckLeftOut(log)};
  for (const Verdict verdict : {Verdict::kFailed, Verdict::kDoubtful}) {
    for (const Finding& finding : findings) {
      if (finding.verdict != verdict) continue;
      health.verdict = std::max(health.verdict, verdict);
      health.reasons.push_back(finding.reason);
    }
  }
  return health;
}

std::string CheckSpeed(const RunLog& log) {
  constexpr double kFastestKmPerHour = 300;
  // These sensors' metres cannot be in the wrong unit, and photos seldom have true times.
  if (!log.result.metric || log.result.imu || log.result.gps) return "";
  std::vector<double> speeds;
  for (std::size_t i = 1; i < log.frames.size(); ++i) {
    const double seconds = Seconds(log.frames[i].time - log.frames[i - 1].time);
    if (seconds > 0) speeds.push_back(3.6 * StepLength(log, i) / seconds);
  }
  const double speed = Quantile(speeds, 0.75);
  if (speed < kFastestKmPerHour) return "";
  return fmt::format(
      "the metres imply a speed of {:.0f} km/h; check that the camera's height, the odometer or "
      "the depth is "
      "in metres, and that the frames' times or input.fps are right",
      speed);
}

std::string Describe(const Health& health) {
  std::string text = fmt::format("health       {}\n", VerdictName(health.verdict));
  for (const std::string& reason : health.reasons) {
    text += fmt::format("             - {}\n", reason);
  }
  return text;
}

}  // namespace flowslam
