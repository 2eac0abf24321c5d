#include <fmt/ranges.h>

#include <opencv2/calib3d.hpp>

#include "contracts/flow.h"
#include "contracts/solver.h"
#include "flowslam/statistics.h"
#include "frames/sequence.h"
#include "matching/matching.h"
#include "tests/benchmarks/benchmarks.h"

namespace flowslam::testing {
namespace {

/// OpenCV alone, with none of our code round it.
Eigen::Matrix3d UsacRotation(const std::vector<Match>& matches, const Camera& camera, int method,
                             double& milliseconds) {
  std::vector<cv::Point2d> first;
  std::vector<cv::Point2d> second;
  for (const Match& match : matches) {
    first.emplace_back(match.first.x(), match.first.y());
    second.emplace_back(match.second.x(), match.second.y());
  }
  const cv::Mat intrinsics(cv::Matx33d(camera.fx, 0, camera.cx, 0, camera.fy, camera.cy, 0, 0, 1));
  const cv::Mat essential = Timed(milliseconds, [&] {
    return cv::findEssentialMat(first, second, intrinsics, method, 0.999, 0.5);
  });
  // The smaller of the two rotations is the right one here, so recoverPose is not charged to it.
  std::array<cv::Matx33d, 2> rotations;
  cv::Vec3d translation;
  cv::decomposeEssentialMat(essential, rotations[0], rotations[1], translation);
  return Eigen::Matrix3d(rotations[cv::trace(rotations[0]) > cv::trace(rotations[1]) ? 0 : 1].val)
      .transpose();
}

}  // namespace

void BenchmarkFlow(const Path& data) {
  const auto ours = ScoreFlowPairs(data);
  const auto caffe =
      ScoreFlowPairs(data, {"flow.weights=" + (data / "dcflow/kitti.caffemodel").string()});
  const auto unguided = ScoreFlowPairs(data, {"flow.epipolar_weight=0"});
  ResultsTable table(
      "flow", {"Pair", "Outliers (%)", "EPE (px)", "Valid (%)", "In the 95 % ellipse (%)", "AUSE",
               "Outliers with no epipolar cost", "With DCFlow's weights"});
  for (std::size_t i = 0; i < ours.size(); ++i) {
    const auto& [name, score] = ours[i];
    table.Add("{} | {:.1f} | {:.2f} | {:.0f} | {:.1f} | {:.2f} | {:.1f} | {:.1f}", name,
              score.outliers_percent, score.epe_px, score.valid_percent, score.coverage_percent,
              score.ause, unguided[i].second.outliers_percent, caffe[i].second.outliers_percent);
  }
}

void BenchmarkGraphs(const Path& data) {
  ResultsTable table("graphs", {"Graph", "Chi-square", "g2o's", "True loops rejected", "Random",
                                "Local", "Grouped"});
  for (const auto& [name, optimum] : kG2oOptima) {
    const GraphMeasurement graph = MeasureGraph(data / fmt::format("posegraph/{}.g2o", name),
                                                name != std::string("smallGrid3D"));
    Words corrupted;
    for (const auto& [rejected, ate] : graph.corrupted) {
      corrupted.push_back(fmt::format("{:.1f} %, {:.2f} %", rejected, ate));
    }
    corrupted.resize(3);
    table.Add("{} | {:.6g} | {} | {} | {}", name, graph.chi_square, optimum, graph.rejected_true,
              fmt::join(corrupted, " | "));
  }
}

void BenchmarkSolver(const Path& data) {
  const Words names{"`mahalanobis-eight-point`", "`USAC_DEFAULT`", "`USAC_ACCURATE`",
                    "`USAC_FAST`"};
  const std::array methods{0, int{cv::USAC_DEFAULT}, int{cv::USAC_ACCURATE}, int{cv::USAC_FAST}};
  Sequence sequence(InputOptions{data / "kitti/sequences/00", "20:320"});
  const Camera& camera = sequence.Pinhole();
  const auto truth = ReadTrajectory(sequence.Files().truth).world_from_camera;
  Stages stages(LoadConfig("kitti"));
  std::vector<std::vector<double>> errors(names.size());
  std::vector<double> milliseconds(names.size());
  PreparedFrame first;
  while (const auto input = sequence.Next()) {
    const PreparedFrame previous = std::exchange(first, checked::Prepare(stages, input->frame));
    if (previous.frame.grey.empty()) continue;
    StageTimes untimed;
    const OdometryOptions options;
    const Grid grid = options.GridOver(first.frame.grey.size());
    const std::vector<Match> matches = SelectMatches(
        MatchFrames(stages, previous, first, grid, camera, {}, untimed), options.max_matches);
    for (std::size_t i = 0; i < names.size(); ++i) {
      const Eigen::Matrix3d rotation =
          i > 0 ? UsacRotation(matches, camera, methods[i], milliseconds[i])
                : Timed(milliseconds[i], [&] {
                    return checked::Solve(stages, {matches, camera}, 0);
                  }).second_from_first.rotation();
      const Eigen::Matrix3d error = truth[previous.frame.index].linear().transpose() *
                                    truth[first.frame.index].linear() * rotation;
      errors[i].push_back(VectorFromRotation(error).norm() * kDegreesPerRadian);
    }
  }
  ResultsTable table("solver", {"Solver", "Mean rotation error (deg)", "Median", "ms a pair",
                                "Time against ours"});
  for (std::size_t i = 0; i < names.size(); ++i) {
    table.Add("{} | {:.4f} | {:.4f} | {:.2f} | {:.2f}", names[i], cv::mean(errors[i])[0],
              Median(errors[i]), milliseconds[i] / static_cast<double>(errors[i].size()),
              milliseconds[i] / milliseconds[0]);
  }
}

}  // namespace flowslam::testing
