#include "core/mapping/loop_matcher.h"

#include "core/mapping/history.h"
#include "core/tracking/depth_filter.h"
#include "core/tracking/matching.h"
#include "flowslam/statistics.h"

namespace flowslam {
namespace {

/// The logarithms of each point's depth in the current unit over its depth in the earlier one.
std::vector<double> LogUnitRatios(const DepthMap& seen_from_earlier, const DepthMap& earlier) {
  constexpr float kMaxSigma = 0.15F;
  std::vector<double> ratios;
  for (int row = 0; row < earlier.grid.rows; ++row) {
    for (int col = 0; col < earlier.grid.cols; ++col) {
      const Eigen::Vector2d node = seen_from_earlier.grid.Node(earlier.grid.Pixel(col, row));
      const cv::Point at(cvRound(node.x()), cvRound(node.y()));
      if (cv::Rect({}, seen_from_earlier.grid.Size()).contains(at) &&
          earlier.Within(col, row, kMaxSigma) && seen_from_earlier.Within(at.x, at.y, kMaxSigma)) {
        ratios.push_back(
            std::log(earlier.inverse_depth(row, col) / seen_from_earlier.inverse_depth(at)));
      }
    }
  }
  return ratios;
}

/// The whole similarity, if the matches and both depth maps agree on one.
std::optional<PoseEdge> FullEdge(std::span<const Match> matches, const SolverResult& solution,
                                 const Camera& camera, const Keyframe& current,
                                 const Keyframe& earlier) {
  constexpr std::size_t kMinRatios = 20;
  // Two views of one place agree on its shape, to this spread in log depth.
  constexpr double kMaxRatioSpread = 0.2;
  constexpr double kLogScaleSigma = 0.02;
  const double inverse_depth = MedianInverseDepth(current.depth);
  if (inverse_depth == 0 || earlier.depth.Empty()) return {};

  // PnP needs only a rough length to start from, and with small motion that is 0.
  const double length = ParallaxPx(matches, solution, camera) / (camera.fx * inverse_depth);
  const auto motion = SolvePnp(matches, current.depth, camera,
                               ScaleTranslation(solution.second_from_first, length));
  if (!motion) return {};
  const std::vector<double> ratios = LogUnitRatios(
      PropagateDepth(current.depth, camera, motion->second_from_first), earlier.depth);
  if (ratios.size() < kMinRatios ||
      Quantile(ratios, 0.75) - Quantile(ratios, 0.25) > kMaxRatioSpread) {
    return {};
  }
  const double typical_length =
      motion->second_from_first.translation().norm() + 0.1 / inverse_depth;
  return PoseEdge{current.node,
                  earlier.node,
                  {motion->second_from_first.inverse(), std::exp(Median(ratios))},
                  EdgeInformation(*motion, typical_length),
                  1 / (kLogScaleSigma * kLogScaleSigma)};
}

/// A camera that only looks around has no depth to speak of, but its orientation drifts too. With
/// no depth to confirm the place, the odometry must: it has to put both views on about one spot.
std::optional<PoseEdge> OrientationEdge(const SolverResult& solution, const Keyframe& current,
                                        const Keyframe& earlier) {
  constexpr double kMaxGapInDepths = 0.3;
  const Eigen::Vector3d gap =
      current.world_from_camera.inverse() * earlier.world_from_camera.translation();
  const double inverse_depth =
      std::max(MedianInverseDepth(current.depth), MedianInverseDepth(earlier.depth));
  if (current.segment != earlier.segment || gap.norm() * inverse_depth > kMaxGapInDepths) return {};
  Matrix6d covariance = Matrix6d::Zero();
  covariance.bottomRightCorner<3, 3>() = solution.covariance.bottomRightCorner<3, 3>();
  Matrix6d information = EdgeInformation({solution.second_from_first, covariance}, 1);
  information.topLeftCorner<3, 3>().setZero();
  return PoseEdge{current.node,
                  earlier.node,
                  {MakePose(solution.second_from_first.linear().transpose(), gap), 1},
                  information,
                  0};
}

}  // namespace

KeyframeMatch MatchKeyframes(Stages& stages, const Camera& camera, const OdometryOptions& options,
                             const PreparedFrame& prepared, const Keyframe& current,
                             const Keyframe& earlier) {
  StageTimes untimed;
  const Grid grid = Grid::Over(current.frame.grey.size(), options.grid_stride_px);
  // The odometry's rotation holds round a loop far better than its position does.
  const Eigen::Isometry3d turn =
      ScaleTranslation(earlier.world_from_camera.inverse() * current.world_from_camera, 0);
  const DenseMatches dense = MatchFrames(stages, prepared, stages.Prepare(earlier.frame), grid,
                                         camera, PredictFlow({}, grid, camera, turn), untimed);
  const std::vector<Match> matches = SelectMatches(dense, options.max_matches);
  const SolverResult solution =
      stages.Solve({matches, camera, stages.Seed(current.frame.index)}, current.frame.index);
  if (solution.label == TwoViewLabel::kFailed) return {CertainShare(dense), {}};
  const auto edge = FullEdge(matches, solution, camera, current, earlier);
  return {CertainShare(dense), edge ? edge : OrientationEdge(solution, current, earlier)};
}

}  // namespace flowslam
