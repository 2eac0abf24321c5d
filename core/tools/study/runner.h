#pragma once

#include "study/study.h"

namespace flowslam {

/// Checks every cell, then runs those that have no current result.
void RunCells(const Study& study, const StudyRequest& request);

/// Why a cell has no result, or nothing if it has one.
std::string CellFailure(const StudyCell& cell);

}  // namespace flowslam
