#include "sensor_logs/imu_streams.h"

#include <algorithm>

namespace flowslam {

std::vector<ImuSample> ImuStreams::Samples() const {
  constexpr double kLongestGapS = 0.11;
  std::vector<ImuSample> samples;
  for (const auto& [time_s, rate] : gyroscope) {
    const auto after =
        std::ranges::lower_bound(accelerometer, time_s, {}, &Stream::value_type::first);
    if (after == accelerometer.end()) break;
    Eigen::Vector3d force = after->second;
    if (after->first > time_s) {
      if (after == accelerometer.begin()) continue;
      const auto& [before_s, before] = after[-1];
      if (after->first - before_s > kLongestGapS) continue;
      force += (before - force) * (after->first - time_s) / (after->first - before_s);
    }
    samples.push_back({time_s, rate, force});
  }
  return samples;
}

}  // namespace flowslam
