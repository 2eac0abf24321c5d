#pragma once

#include <cmath>
#include <optional>

#include "flowslam/trajectory.h"

namespace flowslam {

/// Gives pictures times that start at 0 and rise, whatever their stamps do.
class PictureClock {
 public:
  /// A picture without a usable stamp follows the one before by `step_s`.
  Nanoseconds TimeOf(std::optional<double> stamp_s, double step_s) {
    const double expected_s = time_s_ ? *time_s_ + step_s : 0;
    if (stamp_s && (!origin_s_ || *stamp_s - *origin_s_ <= time_s_)) {
      origin_s_ = *stamp_s - expected_s;
    }
    time_s_ = stamp_s && origin_s_ ? *stamp_s - *origin_s_ : expected_s;
    return std::llround(std::min(*time_s_, 1e9) * 1e9);
  }

  /// The next stamp is on another clock, as in a new file or on a new connection.
  void Restart() { origin_s_.reset(); }

 private:
  std::optional<double> origin_s_;
  std::optional<double> time_s_;
};

}  // namespace flowslam
