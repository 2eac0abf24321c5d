#pragma once

#include "survey/preview.h"

namespace flowslam {

struct FixedParts {
  cv::Mat1b parts;  ///< Not 0 on them. Empty if there are none.
  cv::Mat1b frame;  ///< One that shows them.
};

/// Finds what stays in its place in the frames while the view changes.
FixedParts FindFixedParts(Preview& preview);

}  // namespace flowslam
