#include "sensors/motion_follower.h"

#include "contracts/motion.h"

namespace flowslam {

std::optional<InertialFit> MotionFollower::InertialStepTo(const Node& node,
                                                          StageTimes& times) const {
  if (!keyframe_ || !stages_.Declares(&Refiner::UsesImu)) return {};
  const StageTimer timer(times.motion);
  const std::optional<InertialFit> fit =
      checked::Integrate(stages_, {keyframe_->time_s, node.time_s}, node.frame_index).fit;
  if (!fit) return {};
  return fit->In(world_from_keyframe_.Inverse());
}

void MotionFollower::AddKeyframe(const Node& node, StageTimes& times) {
  // A claim that has been made stands until the deviation is this many times too large.
  constexpr double kSlack = 1.5;
  constexpr double kRoughSigma = 0.15;
  const StageTimer timer(times.motion);
  const double unit = node.world_from_node.scale;
  // A metric cue changes the unit on purpose.
  const double jump =
      node.scale.value ? std::log(unit / world_from_keyframe_.scale) - node.scale.change.mean : 0;
  world_from_keyframe_ = {
      world_from_keyframe_.rigid * ScaleTranslation(node.node_from_previous, unit).inverse(), unit};
  world_from_keyframe_.rigid.linear() = NearestRotation(world_from_keyframe_.rigid.linear());
  // The first step with parallax defines the unit, and so cannot be off in it.
  const bool has_unit = keyframe_ && (keyframe_->inverse_depth > 0 || keyframe_->segment > 0);
  const ObserveResult known = checked::Observe(
      stages_,
      {node.time_s, world_from_keyframe_, ScaleCovariance(node.covariance, unit),
       /*is_keyframe=*/true, (has_unit ? node.UnitChangeVariance() : 0) + jump * jump},
      node.frame_index);
  keyframe_ = node;
  up_ = known.up;

  has_other_metres_ |= node.scale.value.has_value();
  const double sigma =
      known.unit_m && !has_other_metres_ ? std::sqrt(known.unit_m->log_variance) : INFINITY;
  is_metric_ = sigma < (is_metric_ ? kSlack : 1) * max_metres_sigma_;
  if (has_other_metres_) {
    unit_m_.reset();
  } else if (sigma < kRoughSigma || is_metric_) {
    unit_m_ = known.unit_m;
  } else if (unit_m_) {
    unit_m_->log_variance = std::min(sigma * sigma, 1.0);
  }
}

void MotionFollower::AddFrame(const TrackedFrame& frame, StageTimes& times) {
  if (!frame.step) return;
  const StageTimer timer(times.motion);
  up_ =
      checked::Observe(
          stages_,
          {frame.time_s, world_from_keyframe_ * Similarity{frame.step->second_from_first.inverse()},
           ScaleCovariance(frame.step->covariance, world_from_keyframe_.scale)},
          frame.index)
          .up;
}

void MotionFollower::Describe(FrameResult& result) const {
  result.metric |= is_metric_;
  if (unit_m_) result.metres_sigma = std::sqrt(unit_m_->log_variance);
  result.up = up_;
}

}  // namespace flowslam
