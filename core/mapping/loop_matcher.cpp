#include "core/mapping/loop_matcher.h"

#include "core/tracking/depth_filter.h"
#include "core/tracking/fit_errors.h"
#include "core/tracking/matching.h"
#include "core/tracking/pnp.h"
#include "flowslam/statistics.h"

namespace flowslam {
namespace {

/// The logarithms of each point's depth in the current unit over its depth in the earlier one.
std::vector<double> LogUnitRatios(const DepthMap& seen_from_earlier, const DepthMap& earlier) {
  constexpr float kMaxSigma = 0.15F;
  std::vector<double> ratios;
  for (int row = 0; row < earlier.grid.rows; ++row) {
    for (int col = 0; col < earlier.grid.cols; ++col) {
      const auto at = seen_from_earlier.grid.NearestNode(earlier.grid.Pixel(col, row));
      if (at && earlier.Within(col, row, kMaxSigma) &&
          seen_from_earlier.Within(at->x, at->y, kMaxSigma)) {
        ratios.push_back(
            std::log(earlier.inverse_depth(row, col) / seen_from_earlier.inverse_depth(*at)));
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
  const double inverse_depth = current.depth.MedianInverseDepth();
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
  const Eigen::Isometry3d& pose = motion->second_from_first;
  const Matrix6d covariance = PnpErrors(matches, current.depth, camera, pose).covariance +
                              LengthCovariance(pose, kLogScaleSigma * kLogScaleSigma);
  return PoseEdge{current.node,
                  earlier.node,
                  {pose.inverse(), std::exp(Median(ratios))},
                  covariance.ldlt().solve(Matrix6d::Identity()),
                  1 / (kLogScaleSigma * kLogScaleSigma)};
}

/// A camera that only looks around has no depth to speak of, but its orientation drifts too. With
/// no depth to confirm the place, the odometry must: it has to put both views on about one spot.
std::optional<PoseEdge> OrientationEdge(std::span<const Match> matches,
                                        const SolverResult& solution, const Camera& camera,
                                        const Keyframe& current, const Keyframe& earlier) {
  constexpr double kMaxGapInDepths = 0.3;
  const Eigen::Vector3d gap =
      current.world_from_camera.inverse() * earlier.world_from_camera.translation();
  const double inverse_depth =
      std::max(current.depth.MedianInverseDepth(), earlier.depth.MedianInverseDepth());
  if (current.segment != earlier.segment || gap.norm() * inverse_depth > kMaxGapInDepths) return {};
  // Any parallax counts as error here, since a translation can pass for some of the turn.
  const FitErrors errors =
      TwoViewErrors(matches, {}, camera, ScaleTranslation(solution.second_from_first, 0));
  Matrix6d information = Matrix6d::Zero();
  information.bottomRightCorner<3, 3>() = errors.covariance.bottomRightCorner<3, 3>().inverse();
  return PoseEdge{current.node,
                  earlier.node,
                  {MakePose(solution.second_from_first.linear().transpose(), gap), 1},
                  information,
                  0};
}

}  // namespace

KeyframeMatch MatchKeyframes(Stages& stages, const Camera& camera, const OdometryOptions& options,
                             const PreparedFrame& prepared, const Keyframe& current,
                             const Keyframe& earlier,
                             const std::optional<Eigen::Isometry3d>& earlier_from_current) {
  StageTimes untimed;
  const Grid grid = Grid::Over(current.frame.grey.size(), options.grid_stride_px);
  // The odometry's rotation holds round a loop far better than its position does.
  const Eigen::Isometry3d turn =
      ScaleTranslation(earlier.world_from_camera.inverse() * current.world_from_camera, 0);
  const cv::Mat2f predicted =
      PredictFlow(current.depth.OnGrid(grid), grid, camera, earlier_from_current.value_or(turn));
  const DenseMatches dense = MatchFrames(stages, prepared, stages.Prepare(earlier.frame), grid,
                                         camera, {predicted}, untimed);
  const std::vector<Match> matches = SelectMatches(dense, options.max_matches);
  const SolverResult solution =
      stages.Solve({matches, camera, stages.Seed(current.frame.index), earlier_from_current},
                   current.frame.index);
  if (solution.label == TwoViewLabel::kFailed) return {CertainShare(dense), {}};
  const auto edge = FullEdge(matches, solution, camera, current, earlier);
  return {CertainShare(dense),
          edge ? edge : OrientationEdge(matches, solution, camera, current, earlier)};
}

}  // namespace flowslam
