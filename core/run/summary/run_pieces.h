// The pieces of a run that tracking broke, for its summary and its pictures.
#pragma once

#include "flowslam/run.h"

namespace flowslam {

/// Rows of the trajectory between two breaks in tracking.
struct Stretch {
  int piece = 0;
  std::size_t begin = 0;
  std::size_t end = 0;
};

/// Lost frames from which tracking did not resume belong to no stretch.
std::vector<Stretch> Stretches(const RunLog& log);

/// For each piece, the shift that sets it beside the others in a picture. Piece 0 stays.
std::vector<Eigen::Vector3d> ShiftsApart(const FinalResult& result);

}  // namespace flowslam
