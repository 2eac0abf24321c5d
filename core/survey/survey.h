// A look at the footage before it is tracked, and at its lens again afterwards.
#pragma once

#include <atomic>

#include "core/input/sequence.h"
#include "flowslam/pipeline.h"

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

/// After a run with a lens that was given: a warning with a better one, if the footage contradicts
/// it. Only a result that casts doubt on the lens costs the time of finding it.
std::string CheckGivenLens(const Sequence& sequence, const FinalResult& result,
                           const std::atomic<int>* stop);

}  // namespace flowslam
