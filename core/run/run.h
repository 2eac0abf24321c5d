#pragma once

#include <atomic>

#include "core/run/run_log.h"

namespace flowslam {

struct RunRequest {
  std::filesystem::path out;
  std::filesystem::path video;  ///< Empty for none.
  bool force = false;
  const std::atomic<int>* stop = nullptr;  ///< The run ends early once this is not 0.
};

/// Runs the config's input through the pipeline, into a run folder. If a frame fails, the outputs
/// for the frames before it are finished, and then the error is thrown on.
RunLog RunSequence(const Config& config, const RunRequest& request);

}  // namespace flowslam
