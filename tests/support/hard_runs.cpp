#include "tests/support/hard_runs.h"

namespace flowslam::testing {

HardTruth TruthOf(const MeasuredRun& run) {
  const TrajectoryScore score = run.ScoreAgainstTruth();
  if (score.truth.size() != run.trajectory.world_from_camera.size()) {
    throw std::runtime_error("the truth lacks some of the run's frames");
  }
  return {score.truth, score.truth};
}

HardScore ScoreHardRun(const MeasuredRun& run, const HardTruth& truth) {
  const Poses& poses = run.trajectory.world_from_camera;
  HardScore score;
  score.posed_frames = run.Count("frames") - run.Count("lost_frames") - run.Count("skipped_frames");
  if (!truth.positions.empty()) {
    score.scale = WorstScaleSlip(poses, truth.positions, kSlipFrames);
    if (truth.has_length) score.ate = ScoreTrajectory({poses}, {truth.positions}, "sim3").ate_m;
  }
  if (!truth.orientations.empty())
    score.turn = WorstTurnSlip(poses, truth.orientations, kSlipFrames);
  return score;
}

}  // namespace flowslam::testing
