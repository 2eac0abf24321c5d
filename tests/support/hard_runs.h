// Runs on footage with a weak stretch, for the benchmark and the tests alike.
#pragma once

#include "tests/support/measurements.h"
#include "tests/support/slips.h"

namespace flowslam::testing {

inline constexpr int kSlipFrames = 30;

/// What a run is compared with. Each has a pose for every frame of the run.
struct HardTruth {
  Poses positions;         ///< Empty if unknown.
  Poses orientations;      ///< Empty if unknown.
  bool has_length = true;  ///< False if the positions give only the pace, and so no ATE.
};

/// The truth that the run itself was scored against.
HardTruth TruthOf(const MeasuredRun& run);

/// A figure that the truth does not allow is NaN.
struct HardScore {
  double ate = NAN;  ///< Over all frames, after a Sim(3) alignment.
  int posed_frames = 0;
  Slip scale{NAN};
  Slip turn{NAN};
};

HardScore ScoreHardRun(const MeasuredRun& run, const HardTruth& truth);

}  // namespace flowslam::testing
