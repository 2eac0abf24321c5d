#pragma once

#include <chrono>

#include "flowslam/readings.h"
#include "flowslam/trajectory.h"

namespace flowslam {

struct InputFrame {
  Frame frame;  ///< Has no image if there is a problem.
  Nanoseconds time = 0;
  std::string problem;
  std::optional<std::chrono::steady_clock::time_point> arrival = {};  ///< From a live source.
  Readings readings = {};  ///< Its depth and its second camera, if the config asks for them.
  std::string name = {};   ///< Of its file, without the folder. Empty unless it has its own.
};

}  // namespace flowslam
