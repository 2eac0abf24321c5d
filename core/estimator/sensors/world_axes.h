#pragma once

#include "flowslam/results.h"

namespace flowslam {

/// Turns a result about its origin, to the axes that output.world names. If it lacks what that
/// takes, it stays as it is and gains a warning.
FinalResult InAxes(const std::string& world, FinalResult result);

/// Turns it back.
FinalResult InCameraAxes(const FinalResult& result);

}  // namespace flowslam
