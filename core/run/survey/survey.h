// A look at the footage before it is tracked.
#pragma once

#include <atomic>

#include "frames/sequence.h"

namespace flowslam {

struct Survey {
  double left_out_share = 0;   ///< Of the frames' area, for moving with the camera.
  cv::Mat3b left_out_picture;  ///< Empty if nothing was.
  std::string lens_doubt;      ///< Why a lens that was sought may be wrong, and what to do.
};

bool SeeksLens(const InputOptions& options, const Sequence& sequence);

/// Finds the parts of the frames that move with the camera, and then the lens if there is no
/// calibration, and gives both to the sequence. Returns early once `stop` is not 0.
Survey SurveyFootage(const InputOptions& options, Sequence& sequence,
                     const std::atomic<int>* stop = nullptr);

}  // namespace flowslam
