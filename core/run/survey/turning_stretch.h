#pragma once

#include "survey/preview.h"

namespace flowslam {

/// Up to `count` frames in a row, each a good step from the one before, from where the view turns
/// most. Only turning tells the focal length.
std::vector<Frame> FindTurningStretch(Preview& preview, int count, const Sequence& sequence);

}  // namespace flowslam
