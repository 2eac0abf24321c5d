#include "times/rising_times.h"

#include <fmt/format.h>

#include "times/timestamp.h"

namespace flowslam {

Nanoseconds RisingTimes::Next(Nanoseconds stamp, int frame) {
  const Nanoseconds before = latest_.value_or(stamp);
  const Nanoseconds step = stamp + shift_ - before;
  if (step > 0) period_ = step;
  if (step < 0) {
    if (steps_back_++ == 0) first_step_back_ = {frame, -step};
    // Two messages that changed places leave the clock as it was.
    if (-step > period_) shift_ += period_ - step;
  }
  latest_ = std::max(before, stamp + shift_);
  return *latest_;
}

std::vector<std::string> RisingTimes::Warnings(const std::string& source) const {
  if (!first_step_back_) return {};
  const auto [frame, length] = *first_step_back_;
  return {fmt::format(
      "the times of {0} step back by {1:.3g} s at frame {2}{3}, and are made to go on from there. "
      "Those of a truth, an IMU or a GPS are not; with one of them, pass --frames 0:{2}",
      source, Seconds(length), frame,
      steps_back_ > 1 ? fmt::format(" and at {} later ones", steps_back_ - 1) : "")};
}

}  // namespace flowslam
