#include "summary/run_pieces.h"

namespace flowslam {

std::vector<Stretch> Stretches(const RunLog& log) {
  const std::vector<FinalKeyframe>& keyframes = log.result.keyframes;
  std::vector<Stretch> stretches;
  std::size_t node = 0;
  for (std::size_t row = 0; row < log.frames.size(); ++row) {
    const FrameRecord& frame = log.frames[row];
    const bool is_keyframe = node < keyframes.size() && keyframes[node].frame == frame.index;
    if (is_keyframe && (node == 0 || keyframes[node].segment != keyframes[node - 1].segment)) {
      stretches.push_back({keyframes[node].piece, row});
    }
    node += is_keyframe ? 1 : 0;
    if (!stretches.empty() && (is_keyframe || frame.HasOwnPose())) stretches.back().end = row + 1;
  }
  return stretches;
}

std::vector<Eigen::Vector3d> ShiftsApart(const FinalResult& result) {
  // The gap between two pieces, as a share of the largest one's size.
  constexpr double kGap = 0.15;
  std::vector<Eigen::AlignedBox3d> boxes(result.segments + 1);
  for (const FinalKeyframe& keyframe : result.keyframes) {
    boxes[keyframe.piece].extend(keyframe.world_from_camera.rigid.translation());
  }
  for (const MapPoint& point : result.map) boxes[point.piece].extend(point.position.cast<double>());
  double gap = 0;
  for (const Eigen::AlignedBox3d& box : boxes) {
    if (!box.isEmpty()) gap = std::max(gap, kGap * box.sizes().maxCoeff());
  }
  // Each piece is drawn to the right of the one before.
  std::vector<Eigen::Vector3d> shifts(boxes.size(), Eigen::Vector3d::Zero());
  Eigen::AlignedBox3d before;
  for (std::size_t piece = 0; piece < boxes.size(); ++piece) {
    if (boxes[piece].isEmpty()) continue;
    if (!before.isEmpty()) {
      shifts[piece] = before.center() - boxes[piece].center();
      shifts[piece].x() = before.max().x() + gap - boxes[piece].min().x();
    }
    before = boxes[piece].translated(shifts[piece]);
  }
  return shifts;
}

}  // namespace flowslam
