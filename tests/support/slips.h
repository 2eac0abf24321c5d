// A slip is a change of scale or of orientation within a short stretch, which stays afterwards.
#pragma once

#include <span>
#include <vector>

#include "flowslam/geometry.h"

namespace flowslam::testing {

using Poses = std::vector<Eigen::Isometry3d>;

struct Slip {
  double size = 0;
  int first = 0;  ///< The stretch, as indices of the poses.
  int last = 0;
};

/// The largest change of scale across at most `window` steps, in percent of the smaller scale. The
/// scale on each side is the estimated over the true length of a chord, which is a twentieth of the
/// true path so that the truth's noise does not count.
Slip WorstScaleSlip(const Poses& estimate, const Poses& truth, int window);

/// The largest error of the rotation across at most `window` steps, in degrees.
Slip WorstTurnSlip(const Poses& estimate, const Poses& truth, int window);

/// The same steps, each at a length of 1: the truth of a walk whose pace is steady.
Poses AtSteadyPace(const Poses& estimate);

}  // namespace flowslam::testing
