#pragma once

#include "flowslam/keyframe.h"

namespace flowslam {

/// A keyframe as another camera would have taken it from the same spot, turned by
/// `turned_from_keyframe`. The mask hides what it did not see, and the depth is on `grid`.
Keyframe SeenThrough(const Keyframe& keyframe, const Camera& camera,
                     const Eigen::Matrix3d& turned_from_keyframe, const Grid& grid);

}  // namespace flowslam
