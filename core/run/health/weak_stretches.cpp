#include "health/weak_stretches.h"

#include <fmt/format.h>

#include <set>

#include "graph/run_uncertainty.h"

namespace flowslam {
namespace {

std::string DescribeUncertainty(const UncertainStretch& stretch) {
  if (stretch.scale_sigma / kWeakScaleSigma < stretch.turn_sigma_rad / kWeakTurnSigmaRad) {
    return fmt::format("the orientation is uncertain by {:.1f} degrees",
                       stretch.turn_sigma_rad * kDegreesPerRadian);
  }
  if (std::pow(stretch.scale_sigma, 2) >= kUnlinkedVariance)
    return "nothing ties the scale after them to that before";
  return fmt::format("the scale is uncertain by {:.0f} %", 100 * stretch.scale_sigma);
}

/// Frames that hold an earlier pose are off by the motion since. A moment of that does no harm.
bool HoldsTooLong(const RunLog& log, std::size_t before, std::size_t after) {
  constexpr std::size_t kMostFrames = 5;
  const std::vector<Eigen::Isometry3d>& poses = log.result.world_from_camera;
  const std::size_t held = after - before - 1;
  return held > kMostFrames ||
         (held > 0 && after < poses.size() &&
          ViewChangeRad(poses[before].inverse() * poses[after], 0) > 2 * kWeakTurnSigmaRad);
}

/// The shortest spans of keyframes across which the focal length changes by more than focusing does
/// to it, however slowly. Those that touch are joined.
std::vector<std::pair<int, int>> ZoomingKeyframes(const std::vector<FinalKeyframe>& keyframes) {
  constexpr double kLeastFactor = 1.05;
  // The latest keyframes that all lie within that factor, by their zoom.
  std::set<std::pair<double, int>> alike;
  std::vector<std::pair<int, int>> spans;
  for (int first = 0, last = 0; last < std::ssize(keyframes); ++last) {
    alike.emplace(keyframes[last].zoom, last);
    const int earliest = first;
    for (; alike.rbegin()->first >= kLeastFactor * alike.begin()->first; ++first)
      alike.erase({keyframes[first].zoom, first});
    if (first == earliest) continue;
    if (spans.empty() || spans.back().second < first - 1) spans.emplace_back(first - 1, last);
    spans.back().second = last;
  }
  return spans;
}

}  // namespace

std::vector<WeakStretch> WeakStretches(const RunLog& log) {
  std::vector<WeakStretch> stretches;
  for (const UncertainStretch& stretch : log.result.weak_stretches) {
    stretches.push_back({stretch.first_frame, stretch.last_frame, DescribeUncertainty(stretch)});
  }
  const std::vector<FrameRecord>& frames = log.frames;
  for (std::size_t before = 0, row = 1; row <= frames.size(); ++row) {
    if (row < frames.size() && !frames[row].HasOwnPose()) continue;
    if (row < frames.size() && log.result.pieces[row] != log.result.pieces[before]) {
      stretches.push_back({frames[before].index, frames[row].index, "tracking broke"});
    } else if (HoldsTooLong(log, before, row)) {
      stretches.push_back(
          {frames[before + 1].index, frames[row - 1].index, "the camera was not found"});
    }
    before = row;
  }
  std::ranges::stable_sort(stretches, {}, &WeakStretch::first_frame);
  return stretches;
}

std::vector<WeakStretch> ZoomingStretches(const FinalResult& result) {
  std::vector<WeakStretch> stretches;
  for (const auto& [first, last] : ZoomingKeyframes(result.keyframes)) {
    const std::span keyframes = std::span(result.keyframes).subspan(first, last + 1 - first);
    const auto [least, most] = std::ranges::minmax_element(keyframes, {}, &FinalKeyframe::zoom);
    stretches.push_back(
        {keyframes.front().frame, keyframes.back().frame,
         fmt::format("the lens zooms by a factor of {:.1f} or more", most->zoom / least->zoom)});
  }
  return stretches;
}

}  // namespace flowslam
