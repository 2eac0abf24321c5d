#pragma once

#include <opencv2/core/mat.hpp>

namespace flowslam {

/// One undistorted image of a sequence.
struct Frame {
  int index = 0;  ///< Position in the dataset, which counts frames that the run leaves out.
  double time_s = 0;
  cv::Mat1b grey;
  cv::Mat3b colour;  ///< Blue, green, red. Empty for a grey camera.
  cv::Mat1b mask;    ///< Zero where pixels must be ignored. Empty if all are usable.
  /// If `time_s` is a calendar's, that of the dataset's first frame, from which other sensors'
  /// files may count instead. Otherwise 0.
  double start_time_s = 0;
};

}  // namespace flowslam
