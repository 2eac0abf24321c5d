#include "tracking/waiting_frames.h"
#include "flowslam/pnp.h"

namespace flowslam {

void WaitingFrames::Add(const FramePose& pose, std::span<const Match> matches) {
  // These bound the memory of a camera that hovers.
  constexpr std::size_t kMaxFrames = 100;
  constexpr std::size_t kMaxMatches = 600;
  const auto kept = matches.first(std::min(matches.size(), kMaxMatches));
  frames_.push_back({pose, {kept.begin(), kept.end()}});
  if (frames_.size() > kMaxFrames) frames_.pop_front();
}

std::vector<FramePose> WaitingFrames::PoseAgain(const Step& step, int node,
                                                const Camera& camera) const {
  std::vector<FramePose> poses;
  for (const auto& [pose, matches] : frames_) {
    const auto revised = SolvePnp(matches, step.reference_depth, camera,
                                  ScaleTranslation(pose.camera_from_node, step.unit_change));
    if (!revised) continue;
    poses.push_back({pose.position, node,
                     revised->second_from_first * step.motion.second_from_first.inverse()});
  }
  return poses;
}

}  // namespace flowslam
