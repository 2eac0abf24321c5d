#include "track.h"

namespace flowslam::imu {
namespace {

Eigen::Array3d VariancesBetween(const Knot& from, const Knot& to) {
  return to.drift - from.drift + from.own + to.own;
}

/// A step's variance of the unit is set to add up to the drift of a whole run, which is mostly a
/// steady creep. Within a few seconds little of it shows, unless the step was a weak one.
double WithinSeconds(double log_scale_variance) {
  constexpr double kWeakVariance = 0.035 * 0.035;
  return log_scale_variance * log_scale_variance / (log_scale_variance + kWeakVariance);
}

}  // namespace

PoseEdge EdgeBetween(const Knot& from, const Knot& to, int first) {
  const Eigen::Array3d variances = VariancesBetween(from, to) + Eigen::Array3d(1e-12, 1e-10, 1e-8);
  return {first,
          first + 1,
          {from.world_from_camera.inverse() * to.world_from_camera},
          IsotropicCovariance(1 / std::sqrt(variances[0]), 1 / std::sqrt(variances[1])),
          1 / variances[2]};
}

bool Track::Add(const ObserveRequest& frame) {
  // Keyframes are better posed than the frames between them, so they are taken sooner.
  constexpr double kKeyframeSpacingS = 0.19;
  constexpr double kSpacingS = 0.39;
  constexpr std::size_t kMaxKnots = 150;
  const Eigen::Array3d variances(frame.covariance.diagonal().head<3>().mean(),
                                 frame.covariance.diagonal().tail<3>().mean(),
                                 WithinSeconds(frame.log_scale_variance));
  if (frame.is_keyframe) drift_ += variances;
  const Knot knot{frame.time_s, frame.world_from_camera.rigid, drift_,
                  variances * (frame.is_keyframe ? 0 : 1)};
  AddTurn(knot);
  if (!knots_.empty() &&
      frame.time_s - knots_.back().time_s < (frame.is_keyframe ? kKeyframeSpacingS : kSpacingS)) {
    return false;
  }
  if (knots_.size() == kMaxKnots) knots_.pop_front();
  knots_.push_back(knot);
  return true;
}

void Track::AddTurn(const Knot& frame) {
  // A shorter turn is mostly noise. Over a longer one, rates no longer add up to the rotation.
  constexpr double kShortestS = 0.09;
  constexpr double kLongestS = 1.1;
  constexpr double kLargestSigmaRad = 0.02;
  if (turn_start_) {
    const double duration_s = frame.time_s - turn_start_->time_s;
    if (duration_s < kShortestS) return;
    const double variance = VariancesBetween(*turn_start_, frame)[1];
    const Eigen::Vector3d turn = VectorFromRotation(
        turn_start_->world_from_camera.linear().transpose() * frame.world_from_camera.linear());
    if (duration_s < kLongestS && variance < kLargestSigmaRad * kLargestSigmaRad) {
      turns_.push_back({turn_start_->time_s, frame.time_s, turn / duration_s,
                        variance / (duration_s * duration_s)});
    }
  }
  turn_start_ = frame;
}

}  // namespace flowslam::imu
