#include "flowslam/toolkit/motion/imu_log.h"

#include <algorithm>

namespace flowslam::motion {
namespace {

/// A clipped axis reads the same twice, and as much as it ever has. No range is under `least`.
bool IsClipped(const Eigen::Array3d& before, const Eigen::Array3d& now,
               const Eigen::Array3d& largest, double least) {
  constexpr double kSameShare = 1e-5;
  return (now.abs() > least && (now - before).abs() < kSameShare * now.abs() &&
          now.abs() > (1 - kSameShare) * largest)
      .any();
}

/// Goes on for `step_s` with readings that are free of bias, and have these variances a second.
void Advance(Preintegration& sum, const Eigen::Vector3d& rate, const Eigen::Vector3d& force,
             double step_s, double rate_variance, double force_variance) {
  const Eigen::Matrix3d half_turn = RotationFromVector(rate * step_s / 2);
  const Eigen::Matrix3d turn = half_turn * half_turn;
  const Eigen::Matrix3d half_way = sum.rotation * half_turn;
  const Eigen::Vector3d gain = half_way * force * step_s;
  const Eigen::Matrix3d gain_by_turn = -half_way * Skew(force) * step_s;

  // Carries the errors so far across this step, from the left.
  const auto carry = [&](auto&& errors) {
    const auto of_gain =
        (gain_by_turn * half_turn.transpose() * errors.template topRows<3>()).eval();
    errors.template bottomRows<3>() += step_s * (errors.template middleRows<3>(3) + of_gain / 2);
    errors.template middleRows<3>(3) += of_gain;
    errors.template topRows<3>() = turn.transpose() * errors.template topRows<3>();
  };
  carry(sum.covariance);
  sum.covariance.transposeInPlace();
  carry(sum.covariance);
  const double velocity_variance = force_variance * step_s;
  sum.covariance.block<3, 3>(0, 0).diagonal().array() += rate_variance * step_s;
  sum.covariance.block<3, 3>(3, 3).diagonal().array() += velocity_variance;
  sum.covariance.block<3, 3>(3, 6).diagonal().array() += velocity_variance * step_s / 2;
  sum.covariance.block<3, 3>(6, 3).diagonal().array() += velocity_variance * step_s / 2;
  sum.covariance.block<3, 3>(6, 6).diagonal().array() += velocity_variance * step_s * step_s / 3;

  carry(sum.by_assumed);
  Eigen::Matrix<double, 3, 6> gain_by_biases;
  gain_by_biases << -gain_by_turn * step_s / 2, -half_way * step_s;
  sum.by_assumed.block<3, 3>(0, 0) -= RightJacobian(rate * step_s) * step_s;
  sum.by_assumed.block<3, 6>(3, 0) += gain_by_biases;
  sum.by_assumed.block<3, 6>(6, 0) += gain_by_biases * step_s / 2;

  sum.position += (sum.velocity + gain / 2) * step_s;
  sum.velocity += gain;
  sum.rotation *= turn;
  sum.duration_s += step_s;
}

ImuSample WithoutBias(ImuSample sample, const InertialState& biases) {
  sample.gyroscope -= biases.gyroscope_bias;
  sample.accelerometer -= biases.accelerometer_bias;
  return sample;
}

/// A later clock takes a moment off the start, and adds one at the end.
Eigen::Matrix<double, 9, 1> ByTimeOffset(const Preintegration& sum, const ImuSample& start,
                                         const ImuSample& end) {
  Eigen::Matrix<double, 9, 1> slope;
  slope << end.gyroscope - sum.rotation.transpose() * start.gyroscope,
      sum.rotation * end.accelerometer - start.accelerometer - start.gyroscope.cross(sum.velocity),
      sum.velocity - sum.duration_s * start.accelerometer - start.gyroscope.cross(sum.position);
  return slope;
}

}  // namespace

void ImuLog::Add(std::span<const ImuSample> samples) {
  constexpr double kGapInSteps = 4;
  constexpr double kLeastRateRange = 1;
  constexpr double kLeastForceRange = 15;
  for (const ImuSample& sample : samples) {
    if (samples_.empty()) {
      samples_ = {sample};
      flaws_.emplace_back();
      totals_.emplace_back();
    }
    const ImuSample before = samples_.back();
    const double step_s = sample.time_s - before.time_s;
    if (step_s <= 0) continue;
    if (usual_step_s_ == 0) usual_step_s_ = step_s;
    largest_.gyroscope = largest_.gyroscope.cwiseMax(sample.gyroscope.cwiseAbs());
    largest_.accelerometer = largest_.accelerometer.cwiseMax(sample.accelerometer.cwiseAbs());
    const Flaws flaws{
        step_s > kGapInSteps * usual_step_s_ ? step_s : 0,
        IsClipped(before.gyroscope, sample.gyroscope, largest_.gyroscope, kLeastRateRange),
        IsClipped(before.accelerometer, sample.accelerometer, largest_.accelerometer,
                  kLeastForceRange)};
    usual_step_s_ += 0.05 * (std::min(step_s, 2 * kGapInSteps * usual_step_s_) - usual_step_s_);
    totals_.push_back(
        {totals_.back().turn + (before.gyroscope + sample.gyroscope) / 2 * step_s,
         totals_.back().flaws + static_cast<int>(flaws.gap_s > 0 || flaws.gyroscope_clipped)});
    flaws_.push_back(flaws);
    samples_.push_back(sample);
    flaws_.back().vibration = Vibration();
    MarkFilledGap();
  }
}

/// Some loggers fill a gap with a straight line, which shows once the noise is back.
void ImuLog::MarkFilledGap() {
  constexpr double kStraightShare = 1e-3;
  constexpr std::size_t kLeastSamples = 8;
  if (samples_.size() < kLeastSamples) return;
  const auto bend = [&](std::size_t i) {
    return (samples_[i - 1].accelerometer - 2 * samples_[i].accelerometer +
            samples_[i + 1].accelerometer)
        .norm();
  };
  const std::size_t last = samples_.size() - 2;
  std::size_t first = last - 1;
  while (first > 0 && bend(first) < kStraightShare * bend(last)) --first;
  if (last - first < kLeastSamples) return;
  for (std::size_t i = first + 1; i < samples_.size(); ++i) {
    if (i <= last) flaws_[i].gap_s = samples_[last].time_s - samples_[first].time_s;
    totals_[i].flaws += static_cast<int>(i - first);
  }
}

/// A motor shakes faster than the IMU samples, which leaves white noise down to the slowest motion.
/// It is measured at about a quarter of the sampling rate, where there is little else.
double ImuLog::Vibration() const {
  constexpr double kMemoryS = 0.3;
  constexpr std::array kFilter{1, 1, -2, -2, 1, 1};
  constexpr double kFilterGain = 12;
  if (samples_.size() < kFilter.size()) return 0;
  Eigen::Vector3d filtered = Eigen::Vector3d::Zero();
  for (std::size_t i = 0; i < kFilter.size(); ++i)
    filtered += kFilter[i] * samples_.rbegin()[i].accelerometer;
  const double before = flaws_.rbegin()[1].vibration;
  const double now = filtered.squaredNorm() / (3 * kFilterGain) * usual_step_s_;
  return before + (now - before) * std::min(usual_step_s_ / kMemoryS, 1.0);
}

std::size_t ImuLog::FirstAfter(double time_s) const {
  return std::ranges::upper_bound(samples_, time_s, {}, &ImuSample::time_s) - samples_.begin();
}

ImuSample ImuLog::At(double time_s, std::size_t first_after) const {
  if (first_after == 0) return samples_.front();
  if (first_after == samples_.size()) return samples_.back();
  const ImuSample& before = samples_[first_after - 1];
  const ImuSample& after = samples_[first_after];
  const double share = (time_s - before.time_s) / (after.time_s - before.time_s);
  return {time_s, before.gyroscope + share * (after.gyroscope - before.gyroscope),
          before.accelerometer + share * (after.accelerometer - before.accelerometer)};
}

/// One sample is mostly a motor's vibration.
ImuSample ImuLog::MeanAround(double time_s) const {
  constexpr int kEachSide = 4;
  constexpr double kSpacingS = 0.005;
  ImuSample mean{time_s};
  for (int i = -kEachSide; i <= kEachSide; ++i) {
    const double near_s = time_s + i * kSpacingS;
    const ImuSample sample = At(near_s, FirstAfter(near_s));
    mean.gyroscope += sample.gyroscope / (2 * kEachSide + 1);
    mean.accelerometer += sample.accelerometer / (2 * kEachSide + 1);
  }
  return mean;
}

std::optional<Eigen::Vector3d> ImuLog::MeanTurnRate(double from_s, double to_s) const {
  const std::size_t first = FirstAfter(from_s);
  const std::size_t last = FirstAfter(to_s);
  if (first == 0 || last == samples_.size() || to_s <= from_s ||
      totals_[first - 1].flaws != totals_[last].flaws) {
    return {};
  }
  const auto total = [&](double time_s, std::size_t after) -> Eigen::Vector3d {
    return totals_[after].turn - (At(time_s, after).gyroscope + samples_[after].gyroscope) / 2 *
                                     (samples_[after].time_s - time_s);
  };
  return (total(to_s, last) - total(from_s, first)) / (to_s - from_s);
}

Preintegration ImuLog::Integrate(double from_s, double to_s, double time_offset_s,
                                 const InertialState& biases, const ImuNoise& noise) const {
  // What was not measured is taken to be off by about this much, for as long as it lasts.
  constexpr double kUnseenRate = 1;
  constexpr double kUnseenForce = 5;
  // A clipped reading may be off by as much as itself, for about this long.
  constexpr double kClippedS = 0.2;
  // Readings change by those amounts within about this time, so a shorter gap hides less.
  constexpr double kChangeS = 0.3;
  const double start_s = from_s + time_offset_s;
  const double end_s = to_s + time_offset_s;
  Preintegration sum;
  std::size_t next = FirstAfter(start_s);
  for (double now_s = start_s; now_s < end_s; ++next) {
    const bool is_inside = next > 0 && next < samples_.size();
    const double until_s = next < samples_.size() ? std::min(samples_[next].time_s, end_s) : end_s;
    const ImuSample mean = WithoutBias(At((now_s + until_s) / 2, next), biases);
    const Flaws flaws = is_inside ? flaws_[next]
                                  : Flaws{.gap_s = std::max(samples_.front().time_s - now_s,
                                                            until_s - samples_.back().time_s)};
    const double unseen_s = flaws.gap_s * std::pow(std::min(flaws.gap_s / kChangeS, 1.0), 2);
    const auto variance = [&](double density, double unseen, bool clipped, double reading) {
      return density * density + unseen * unseen * unseen_s +
             (clipped ? reading * reading * kClippedS : 0);
    };
    Advance(sum, mean.gyroscope, mean.accelerometer, until_s - now_s,
            variance(noise.gyroscope, kUnseenRate, flaws.gyroscope_clipped, mean.gyroscope.norm()),
            flaws.vibration + variance(noise.accelerometer, kUnseenForce,
                                       flaws.accelerometer_clipped, mean.accelerometer.norm()));
    now_s = until_s;
  }
  sum.assumed << biases.gyroscope_bias, biases.accelerometer_bias, time_offset_s;
  sum.by_assumed.col(6) = ByTimeOffset(sum, WithoutBias(MeanAround(start_s), biases),
                                       WithoutBias(MeanAround(end_s), biases));
  sum.gyroscope_drift = std::pow(noise.gyroscope_walk, 2) * sum.duration_s;
  sum.accelerometer_drift = std::pow(noise.accelerometer_walk, 2) * sum.duration_s;
  return sum;
}

}  // namespace flowslam::motion
