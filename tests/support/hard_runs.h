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

/// The live depth of a run with --save-depth, once its scale is fitted to each frame. In percent.
struct DepthScore {
  double known = 0;
  double median_error = 0;
  double in_band = 0;  ///< The share of the known pixels whose 95 % band holds the truth.
};

/// `truth` is a folder of 16-bit depth images, named as the run's.
DepthScore ScoreLiveDepth(const MeasuredRun& run, const std::filesystem::path& truth);

/// The median step after frame 290 of `campus_walk`, over that before frame 280.
double PaceAfterSharpTurn(const MeasuredRun& walk);

}  // namespace flowslam::testing
