#include "matching/loop_matcher.h"

#include "contracts/flow.h"
#include "contracts/solver.h"
#include "flowslam/depth_fusion.h"
#include "flowslam/fit_errors.h"
#include "flowslam/linear_algebra.h"
#include "flowslam/pnp.h"
#include "flowslam/statistics.h"
#include "matching/matching.h"
#include "matching/reprojected_keyframe.h"

namespace flowslam {
namespace {

/// The deviation of the logarithm of a length that is measured with a depth map.
constexpr double kLogScaleSigma = 0.02;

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

/// The motion from the first keyframe's depth, which says nothing of the second's unit.
std::optional<PoseEdge> RigidEdge(std::span<const Match> matches, const Camera& camera,
                                  const Keyframe& first, const Keyframe& second,
                                  const Eigen::Isometry3d& start) {
  const auto motion = SolvePnp(matches, first.depth, camera, start);
  if (!motion) return {};
  PoseEdge edge = EdgeOfPose(matches, first.depth, camera, motion->second_from_first);
  edge.first = first.node;
  edge.second = second.node;
  return edge;
}

/// The whole similarity, if the matches and both depth maps agree on one.
std::optional<PoseEdge> FullEdge(std::span<const Match> matches, const Camera& camera,
                                 const Keyframe& current, const Keyframe& earlier,
                                 const Eigen::Isometry3d& start) {
  if (earlier.depth.Empty()) return {};
  std::optional<PoseEdge> edge = RigidEdge(matches, camera, current, earlier, start);
  if (!edge) return {};
  const DepthMap seen =
      PropagateDepth(current.depth, camera, edge->first_from_second.rigid.inverse());
  return AddChangeOfUnit(seen, earlier.depth, *edge) ? edge : std::nullopt;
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

/// An edge that was measured with the earlier keyframe turned, as one to that keyframe itself.
PoseEdge WithoutTurn(PoseEdge edge, int earlier_node, const Eigen::Matrix3d& turned_from_earlier) {
  const Eigen::Isometry3d turn = MakePose(turned_from_earlier, Eigen::Vector3d::Zero());
  Eigen::Isometry3d& first_from_second = edge.first_from_second.rigid;
  if (edge.first == earlier_node) {
    first_from_second = turn.inverse() * first_from_second;
  } else {
    first_from_second = first_from_second * turn;
    edge.information = Adjoint(turn).transpose() * edge.information * Adjoint(turn);
  }
  return edge;
}

/// Across a loop, a large picture has too little fine detail in common to match. It is drawn small,
/// in a corner of a frame of its own size, as by this camera.
Camera AtMatchingSize(Camera camera) {
  constexpr double kLargePixels = 500'000;
  constexpr double kMatchedPixels = 300'000;
  const double pixels = 1.0 * camera.width * camera.height;
  if (pixels < kLargePixels) return camera;
  for (double* length : {&camera.fx, &camera.fy, &camera.cx, &camera.cy})
    *length *= std::sqrt(kMatchedPixels / pixels);
  return camera;
}

class LoopMatcher {
 public:
  LoopMatcher(Stages& stages, const Camera& camera, const OdometryOptions& options,
              PreparedFrame prepared)
      : stages_(stages),
        run_camera_(camera),
        camera_(AtMatchingSize(camera)),
        grid_(options.GridOver({camera.width, camera.height})),
        max_matches_(options.max_matches),
        prepared_(std::move(prepared)) {}

  KeyframeMatch Relate(Keyframe current, Keyframe earlier) const;
  KeyframeMatch RelateFromGuess(Keyframe current, Keyframe earlier,
                                const Eigen::Isometry3d& earlier_from_current) const;

 private:
  bool HasOtherLens(const Keyframe& keyframe) const;
  Keyframe Shrunk(Keyframe keyframe) const;
  DenseMatches MatchDensely(const Keyframe& first, const Keyframe& second,
                            const Eigen::Isometry3d& second_from_first) const;

  Stages& stages_;
  Camera run_camera_;
  Camera camera_;
  Grid grid_;
  int max_matches_;
  PreparedFrame prepared_;
};

KeyframeMatch LoopMatcher::Relate(Keyframe current, Keyframe earlier) const {
  // Round a loop the odometry's position drifts far more than its rotation, so only that is
  // predicted.
  const Eigen::Isometry3d turn =
      ScaleTranslation(earlier.world_from_camera.inverse() * current.world_from_camera, 0);
  if (HasOtherLens(earlier)) return RelateFromGuess(current, earlier, turn);
  current = Shrunk(current);
  earlier = Shrunk(earlier);
  const DenseMatches dense = MatchDensely(current, earlier, turn);
  const std::vector<Match> matches = SelectMatches(dense, max_matches_);
  const SolverResult solution = checked::Solve(
      stages_, {matches, camera_, stages_.Seed(current.frame.index)}, current.frame.index);
  const double certain_share = CertainShare(dense, earlier.frame);
  if (solution.label == TwoViewLabel::kFailed) return {certain_share, {}};

  std::optional<PoseEdge> edge;
  if (const double inverse_depth = current.depth.MedianInverseDepth(); inverse_depth > 0) {
    // PnP needs only a rough length to start from, and with small motion that is 0.
    const double length = ParallaxPx(matches, solution, camera_) / (camera_.fx * inverse_depth);
    edge = FullEdge(matches, camera_, current, earlier,
                    ScaleTranslation(solution.second_from_first, length));
  }
  return {certain_share,
          edge ? edge : OrientationEdge(matches, solution, camera_, current, earlier)};
}

// The earlier view is first shown through the current lens and turned the current way, so that the
// flow has only the parallax left to find.
KeyframeMatch LoopMatcher::RelateFromGuess(Keyframe current, Keyframe earlier,
                                           const Eigen::Isometry3d& earlier_from_current) const {
  current = Shrunk(current);
  if (!HasOtherLens(earlier)) earlier.camera = run_camera_;
  const Eigen::Matrix3d turned_from_earlier = earlier_from_current.linear().transpose();
  const Keyframe turned = SeenThrough(earlier, camera_, turned_from_earlier, grid_);
  const Eigen::Isometry3d shift(
      Eigen::Translation3d(turned_from_earlier * earlier_from_current.translation()));

  const bool has_depth = current.depth.MedianInverseDepth() > 0;
  const DenseMatches dense = has_depth ? MatchDensely(current, turned, shift)
                                       : MatchDensely(turned, current, shift.inverse());
  const std::vector<Match> matches = SelectMatches(dense, max_matches_);
  const std::optional<PoseEdge> edge =
      has_depth ? FullEdge(matches, camera_, current, turned, shift)
                : RigidEdge(matches, camera_, turned, current, shift.inverse());
  const double certain_share = CertainShare(dense, has_depth ? turned.frame : current.frame);
  if (!edge) return {certain_share, {}};
  return {certain_share, WithoutTurn(*edge, earlier.node, turned_from_earlier)};
}

bool LoopMatcher::HasOtherLens(const Keyframe& keyframe) const {
  return keyframe.camera.width > 0 && !keyframe.camera.SeesSameRays(run_camera_);
}

Keyframe LoopMatcher::Shrunk(Keyframe keyframe) const {
  keyframe.camera = run_camera_;
  return camera_ == run_camera_
             ? keyframe
             : SeenThrough(keyframe, camera_, Eigen::Matrix3d::Identity(), grid_);
}

DenseMatches LoopMatcher::MatchDensely(const Keyframe& first, const Keyframe& second,
                                       const Eigen::Isometry3d& second_from_first) const {
  const auto prepare = [&](const Frame& frame) {
    return frame.grey.data == prepared_.frame.grey.data ? prepared_
                                                        : checked::Prepare(stages_, frame);
  };
  StageTimes untimed;
  return MatchFrames(stages_, prepare(first.frame), prepare(second.frame), grid_, camera_,
                     {PredictFlow(first.depth.OnGrid(grid_), grid_, camera_, second_from_first)},
                     untimed);
}

}  // namespace

PoseEdge EdgeOfPose(std::span<const Match> matches, const DepthMap& depth, const Camera& camera,
                    const Eigen::Isometry3d& second_from_first) {
  const Matrix6d covariance = PnpErrors(matches, depth, camera, second_from_first).covariance +
                              LengthCovariance(second_from_first, kLogScaleSigma * kLogScaleSigma);
  return {0, 1, {second_from_first.inverse()}, InvertSemiDefinite(covariance), 0};
}

bool AddChangeOfUnit(const DepthMap& seen_from_second, const DepthMap& second, PoseEdge& edge) {
  constexpr std::size_t kMinRatios = 20;
  // Two views of one place agree on its shape, to this spread in log depth.
  constexpr double kMaxRatioSpread = 0.2;
  const std::vector<double> ratios = LogUnitRatios(seen_from_second, second);
  if (ratios.size() < kMinRatios ||
      Quantile(ratios, 0.75) - Quantile(ratios, 0.25) > kMaxRatioSpread)
    return false;
  edge.first_from_second.scale = std::exp(Median(ratios));
  edge.log_scale_information = 1 / (kLogScaleSigma * kLogScaleSigma);
  return true;
}

LoopRequest MakeLoopRequest(Stages& stages, const Camera& camera, const OdometryOptions& options,
                            const Keyframe& keyframe, const PreparedFrame& prepared) {
  const LoopMatcher matcher(stages, camera, options, prepared);
  return {keyframe, std::bind_front(&LoopMatcher::Relate, matcher),
          std::bind_front(&LoopMatcher::RelateFromGuess, matcher), camera,
          stages.Seed(keyframe.frame.index)};
}

}  // namespace flowslam
