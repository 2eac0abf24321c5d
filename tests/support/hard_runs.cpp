#include "tests/support/hard_runs.h"

#include <opencv2/imgcodecs.hpp>

#include "flowslam/statistics.h"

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

DepthScore ScoreLiveDepth(const MeasuredRun& run, const std::filesystem::path& truth) {
  constexpr int kEveryPixel = 7;
  constexpr double kBandSigmas = 1.96;
  double pixels = 0;
  double in_band = 0;
  std::vector<double> errors;
  for (const auto& entry : std::filesystem::directory_iterator(run.folder / "run/depth")) {
    const auto read = [&](const std::filesystem::path& file) {
      return cv::Mat1f(cv::imread(file, cv::IMREAD_UNCHANGED));
    };
    const cv::Mat1f depth = read(entry);
    const cv::Mat1f sigma = read(run.folder / "run/depth_sigma" / entry.path().filename());
    const cv::Mat1f exact = read(truth / entry.path().filename().replace_extension("png"));
    std::vector<int> known;
    std::vector<double> ratios;
    for (int i = 0; i < exact.size().area(); i += kEveryPixel, ++pixels) {
      if (depth(i) == 0 || exact(i) == 0) continue;
      known.push_back(i);
      ratios.push_back(exact(i) / depth(i));
    }
    const double scale = Median(ratios);
    for (const int i : known) {
      const double error = std::abs(scale * depth(i) - exact(i));
      errors.push_back(error / exact(i));
      in_band += static_cast<int>(error < kBandSigmas * scale * sigma(i));
    }
  }
  const auto count = static_cast<double>(errors.size());
  return {100 * count / pixels, 100 * Median(errors), 100 * in_band / count};
}

double PaceAfterSharpTurn(const MeasuredRun& walk) {
  const Poses& poses = walk.trajectory.world_from_camera;
  const auto pace = [&](std::size_t first, std::size_t end) {
    std::vector<double> steps;
    for (std::size_t i = first + 1; i < end; ++i)
      steps.push_back((poses[i].translation() - poses[i - 1].translation()).norm());
    return Median(steps);
  };
  return pace(290, poses.size()) / pace(0, 280);
}

}  // namespace flowslam::testing
