// Every keyframe has a unit of length of its own: that of its depth map and of the step that led to
// it. A Refiner answers with similarities, whose scale is the length of that unit in the world.
#pragma once

#include <functional>
#include <optional>

#include "flowslam/dense_matches.h"
#include "flowslam/imu.h"
#include "flowslam/keyframe.h"
#include "flowslam/lens_estimate.h"
#include "flowslam/pose_graph.h"
#include "flowslam/scale_estimator.h"

namespace flowslam {

struct MatchQuery {
  int first = 0;  ///< The nodes of two keyframes, in any order.
  int second = 0;
  /// In the first keyframe's unit. With that keyframe's depth, it predicts the flow.
  Eigen::Isometry3d second_from_first = Eigen::Isometry3d::Identity();
  cv::Mat1b wanted = {};    ///< On the run's grid: zero where no match is needed. May be empty.
  double tolerance_px = 0;  ///< How far the prediction may be off, or 0 if that is unknown.
  DepthMap depth = {};      ///< On the same grid: where it is known, it replaces the first's own.
};

/// Matches any two keyframes with the configured flow and uncertainty plugins, one call at a time.
/// Matching is several times as quick if the query has few wanted nodes and a tolerance.
using MatchService = std::function<DenseMatches(const MatchQuery& query)>;

/// A keyframe's matches in a second camera, which has the same pinhole.
struct SecondView {
  DenseMatches matches;
  Eigen::Isometry3d second_from_camera;  ///< In the keyframe's unit.
};

struct RefineRequest {
  const Keyframe& keyframe;  ///< As the odometry alone placed it.
  Camera camera;
  /// From the keyframe before, which is its first node. Absent for the first keyframe.
  std::optional<PoseEdge> step;
  /// From the keyframe before to this one. Empty if there is none, or tracking was lost between.
  const DenseMatches& matches;
  /// Of the keyframe before, in its unit, with what those matches added. May be empty.
  const DepthMap& previous_depth;
  /// The length of this keyframe's unit in metres, if there was a metric cue.
  std::optional<ScaleCue> unit_m;
  MatchService match;
  std::uint64_t seed = 0;
  /// How fast the camera turned as it took this keyframe, which a rolling shutter shows: the
  /// rotation vector of second_from_first over one frame. And the same for the keyframe before,
  /// which is now better known, from the frames on both sides of it.
  Eigen::Vector3d turn_per_frame = Eigen::Vector3d::Zero();
  Eigen::Vector3d previous_turn_per_frame = Eigen::Vector3d::Zero();
  /// The IMU over the step, once it is calibrated. Its world is the keyframe before, in its unit.
  std::optional<InertialFit> inertial = {};
  /// What the DepthSource alone gave for this keyframe, in its unit. May be empty.
  DepthMap measured_depth = {};
  std::optional<SecondView> second_view = {};  ///< Present if that depth is from one.
  /// How far the camera went in the same frames as the two turns, each in its keyframe's axes.
  Eigen::Vector3d travel_per_frame = Eigen::Vector3d::Zero();
  Eigen::Vector3d previous_travel_per_frame = Eigen::Vector3d::Zero();
};

/// A smooth change of a depth map, such as an error of its poses calls for. The inverse depth r on
/// the ray (x, y, 1) becomes r + gain r + plane . (x, y, 1).
struct DepthCorrection {
  double gain = 0;
  Eigen::Vector3d plane = Eigen::Vector3d::Zero();

  DepthMap Applied(const DepthMap& depth, const Camera& camera) const;
};

struct RefineResult {
  /// The latest keyframes, ending with this one. Only their scales and their poses relative to each
  /// other count. Empty to leave the odometry as it is.
  std::vector<Similarity> world_from_node;
  /// Keyframes that will not be matched again. The core keeps the images of all others.
  std::vector<int> forget;
  // With odometry.feedback, tracking goes on from the poses above, and from these two.
  std::optional<DepthCorrection> depth_correction = {};  ///< For the latest depth, in its unit.
  std::optional<LensEstimate> lens = {};
};

/// Four nodes in order. The scale slips by the error in the logarithm of |last - after| over
/// |before - first|, and the orientation by that in the rotation from `first` to `last`.
struct SlipQuery {
  int before = 0;
  int first = 0;
  int last = 0;
  int after = 0;
};

struct SlipVariances {
  double log_scale = 0;  ///< 0 if either of the two chords has no length.
  double turn = 0;       ///< The sum over the three axes, in radians squared.
};

struct RefineRunRequest {
  /// The odometry's steps, the loops that were kept, and the best poses so far.
  const PoseGraph& graph;
  Camera camera;
  MatchService match;
  std::uint64_t seed = 0;
  std::vector<SlipQuery> doubts = {};        ///< The stretches that the odometry leaves weak.
  std::optional<InertialFit> inertial = {};  ///< The IMU, as fitted to the graph's poses.
};

struct RefineRunResult {
  std::vector<Similarity> world_from_node;  ///< One for each node, or empty to change nothing.
  std::optional<LensEstimate> lens;
  /// How well the refined poses hold across each doubt. Empty to let the odometry's doubts stand.
  std::vector<SlipVariances> slips = {};
  std::optional<ImuEstimate> imu = {};  ///< For the refined poses, if the request had an IMU.
  /// For the dense model: one for each node, in its unit, or none. It is for the depth that came as
  /// `previous_depth` with the next keyframe.
  std::vector<DepthCorrection> depth_corrections = {};
  /// Each node's focal length as a multiple of the lens's, or none if it never changed.
  std::vector<double> zooms = {};
};

/// Improves the keyframes' poses with more views than the odometry's two.
class Refiner : public Plugin {
 public:
  static constexpr const char* kKind = "refine";

  /// Called for every keyframe, in order, before its live pose is given out.
  virtual RefineResult Refine(const RefineRequest& request) = 0;

  /// Called for the final trajectory, after the pose graph. More keyframes may follow, and should
  /// be refined as if this call had not been made.
  virtual RefineRunResult RefineRun(const RefineRunRequest& /*request*/) { return {}; }

  /// Whether it heeds a request's `inertial`, and a graph's position priors. It is given neither
  /// otherwise.
  virtual bool UsesImu() const { return false; }
  virtual bool UsesPositionPriors() const { return false; }
  /// Whether it heeds a request's `measured_depth`. A run that has some warns otherwise.
  virtual bool UsesMeasuredDepth() const { return false; }
};

}  // namespace flowslam
