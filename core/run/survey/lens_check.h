#pragma once

#include "flowslam/run.h"
#include "frames/sequence.h"

namespace flowslam {

/// After a run with a lens that was given: a warning with a better one, if the footage contradicts
/// it.
std::string CheckGivenLens(const Sequence& sequence, const RunLog& log,
                           const std::atomic<int>* stop);

}  // namespace flowslam
