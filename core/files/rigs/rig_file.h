// Where one camera of a rig is beside another. Both functions throw InputError.
#pragma once

#include <optional>
#include <string>

#include "flowslam/geometry.h"

namespace flowslam {

/// A calibration, which may be of one camera or of several. Its text is empty for none.
struct RigText {
  std::string text;
  std::string source;
};

struct RigCamera {
  RigText calibration;
  int index = 0;
};

/// second_from_first in the files' unit, or nothing if they do not say. `is_rectified` is whether
/// the frames have been turned to be parallel already.
std::optional<Eigen::Isometry3d> ReadRig(const RigCamera& first, const RigCamera& second,
                                         bool is_rectified);

/// Whether a file holds a pair's rotation and translation, and no lens.
bool IsExtrinsicsAlone(const RigText& calibration);

}  // namespace flowslam
