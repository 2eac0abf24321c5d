#pragma once

#include "flowslam/trajectory.h"

namespace flowslam {

/// Keeps frames' times from running backwards when their clock is set, and otherwise as they are.
class RisingTimes {
 public:
  Nanoseconds Next(Nanoseconds stamp, int frame);
  /// Names the first frame whose time had to be changed. `source` is whose times they are.
  std::vector<std::string> Warnings(const std::string& source) const;

 private:
  struct StepBack {
    int frame;
    Nanoseconds length;
  };

  std::optional<Nanoseconds> latest_;
  Nanoseconds period_ = 0;  ///< The latest step forward.
  Nanoseconds shift_ = 0;
  std::optional<StepBack> first_step_back_;
  int steps_back_ = 0;
};

}  // namespace flowslam
