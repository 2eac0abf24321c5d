#pragma once

#include <atomic>

#include "frames/sequence.h"

namespace flowslam {

struct FoundLens {
  Calibration calibration;  ///< The one it started from, unless `estimated` is set.
  bool settled = false;     ///< Whether the last pass left it nearly as it was.
  double focal_sigma = 0;   ///< As a share of the focal length, if that was estimated.
  /// Of all its rays, as a share of their reach. The next pass might move them as far as the last.
  double ray_sigma = 0;
  int passes = 0;
  std::string obstacle = {};  ///< If it was not estimated: why not.
  std::string remedy = {};
};

/// Fits a rough lens to the corners of a stretch of the footage. Then tracks that stretch, lets the
/// Refiner estimate what is wrong with the lens, and repeats that until it settles. If the corners
/// tell too little, it starts from the sequence's calibration.
FoundLens FindLens(const Sequence& sequence, const std::atomic<int>* stop);

/// The same on the frames at these places in the sequence, in rising order.
FoundLens FindLensAt(const Sequence& sequence, const std::vector<int>& positions,
                     const std::atomic<int>* stop);

}  // namespace flowslam
