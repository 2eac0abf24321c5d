#pragma once

#include <atomic>
#include <filesystem>
#include <string>
#include <vector>
#include "flowslam/study.h"

namespace flowslam {

/// Shell scripts, each of which runs one cell and records how it ended.
struct Batch {
  std::vector<std::filesystem::path> scripts;
  const std::atomic<int>* stop = nullptr;  ///< Once this is not 0, the batch is ended.
};

/// Runs `jobs` of the scripts at a time, each in its own process.
void RunLocally(const Batch& batch, int jobs);

/// Submits the scripts as job arrays, whose files go to `folder`, and waits for them.
void RunOnSlurm(const Batch& batch, const std::filesystem::path& folder, int threads,
                const SlurmOptions& options);

}  // namespace flowslam
