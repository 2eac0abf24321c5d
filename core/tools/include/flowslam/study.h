#pragma once

#include <atomic>
#include "flowslam/bag.h"
#include "flowslam/config.h"

namespace flowslam {

/// The most runs that one study may have.
inline constexpr std::size_t kMaxCells = 10'000;

struct SlurmOptions {
  std::vector<std::string> sbatch_options;
  int array_size = 0;   ///< The most cells in one array. 0 is the cluster's limit.
  int max_running = 0;  ///< The most cells at a time. 0 is no limit.
};

struct StudyRequest {
  std::string study;               ///< A YAML file, or the name of a shipped study.
  std::filesystem::path data;      ///< Where relative sequences are. Empty for beside the file.
  std::filesystem::path out;       ///< Empty for out/NAME.
  std::string executor = "local";  ///< Or "slurm".
  int cores = 1;                   ///< Locally in all, and on Slurm for each cell.
  SlurmOptions slurm;
  bool force = false;  ///< Run every cell again, and take over a folder that holds other results.
  const std::atomic<int>* stop = nullptr;  ///< The study ends early once this is not 0.
  BagOpener open_bag = {};
  std::vector<std::string> command = {};  ///< That runs a cell. Empty for the native one.
};

struct StudyOutcome {
  std::string tables;  ///< For a terminal. The files beside the report have them in other formats.
  std::filesystem::path report;
  std::vector<std::string> failures;  ///< One for each cell that has no result.
};

/// Does all that `flowslam ablate` does. Throws InputError.
StudyOutcome RunStudy(const StudyRequest& request,
                      const PluginRegistry& registry = PluginRegistry());

}  // namespace flowslam
