#pragma once

#include <atomic>

#include "core/study/executors.h"
#include "core/study/study.h"
#include "flowslam/bag.h"

namespace flowslam {

struct StudyOptions {
  std::string executor = "local";  ///< Or "slurm".
  int cores = 1;                   ///< Locally in all, and on Slurm for each cell.
  SlurmOptions slurm;
  bool force = false;  ///< Run every cell again, and take over a folder that holds other results.
  const std::atomic<int>* stop = nullptr;
  BagOpener open_bag = {};
  std::vector<std::string> command = {};  ///< That runs a cell. Empty for the native one.
};

/// Checks every cell, then runs those that have no current result. Returns how many that were.
int RunStudy(const Study& study, const StudyOptions& options);

/// Why a cell has no result, or nothing if it has one.
std::string CellFailure(const StudyCell& cell);

}  // namespace flowslam
