// What a Pipeline gives for one frame, and for a whole run.
#pragma once

#include <array>
#include <string>

#include "flowslam/dense_matches.h"
#include "flowslam/depth_map.h"
#include "flowslam/imu.h"
#include "flowslam/lens_estimate.h"
#include "flowslam/pose_graph.h"
#include "flowslam/readings.h"
#include "flowslam/refiner.h"

namespace flowslam {

enum class FrameStatus {
  kFirst,
  kTracked,      ///< Had enough parallax for the solver, and became a keyframe.
  kSmallMotion,  ///< Posed by PnP alone.
  kRotation,     ///< Only its rotation is known.
  kAtRest,       ///< Holds the last pose, because nothing moved.
  kLost,         ///< Nothing matched. It holds the last pose, unless it is `carried`.
  kSkipped,      ///< The same for a frame that had no image.
};

const char* StatusName(FrameStatus status);

/// Wall-clock milliseconds. Preparing a frame may overlap the stages of the one before.
struct StageTimes {
  double prepare = 0;
  double flow = 0;
  double uncertainty = 0;
  double solver = 0;
  double scale = 0;
  double depth = 0;  ///< Triangulation, PnP and fusion.
  double loop = 0;
  double refine = 0;
  double motion = 0;
  double mask = 0;
  double depth_source = 0;  ///< With its matching, and the fit to the map.
};

/// All of its images are the caller's, to keep or to change.
struct FrameResult {
  FrameStatus status = FrameStatus::kFirst;
  Eigen::Isometry3d world_from_camera = Eigen::Isometry3d::Identity();  ///< From live odometry.
  /// Of the motion from the reference frame to this one, as geometry.h defines it. It is large for
  /// a lost or skipped frame, and zero only for the first.
  Matrix6d covariance = Matrix6d::Zero();
  DepthMap depth;       ///< Of this frame. Empty until there has been parallax.
  bool metric = false;  ///< Whether lengths are in metres.
  int inliers = 0;
  double scale = 0;  ///< The distance from the reference frame.
  std::string scale_source;
  std::optional<double> height;
  /// From the reference frame. Between keyframes only a few hundred nodes may be valid, and the
  /// others then hold the flow that the depth predicts.
  DenseMatches matches;
  StageTimes milliseconds;
  /// The live pose never jumps. What the Refiner, the loops and a loaded map have since shown goes
  /// here instead. The best pose so far is MapFromCamera().
  Similarity map_from_odometry;
  int keyframe = 0;  ///< The node of the latest keyframe, which is this frame if it became one.
  double explained_share = 0;  ///< Of its matches, the share that the camera's motion explains.
  /// Of the matches with a certain depth from earlier views, the share that bear that depth out.
  std::optional<double> map_agreement;
  /// Whether MapFromCamera() is in the frame of the loaded map, or with none in the first camera's.
  /// It is not for a frame that is lost or skipped, nor after a break until a place is recognised.
  bool placed = false;
  /// Whether a sensor has given a pose to this frame, though it is lost or skipped.
  bool carried = false;
  /// The deviation of the metre, as a share, if an IMU has measured it. See `metric` too.
  std::optional<double> metres_sigma = {};
  std::optional<Eigen::Vector3d> up = {};  ///< In the odometry's frame, if an IMU has shown it.
  cv::Mat1b mask = {};                     ///< The frame's, with what the Masker has added.

  Eigen::Isometry3d MapFromCamera() const {
    return (map_from_odometry * Similarity{world_from_camera}).rigid;
  }
};

struct Loop {
  int frame = 0;  ///< The `index` of the two frames.
  int earlier_frame = 0;
  double weight = 0;    ///< 0 if the pose graph switched it off.
  bool to_map = false;  ///< Whether the earlier frame is one of the loaded map's.
};

struct MapPoint {
  Eigen::Vector3f position;
  std::array<std::uint8_t, 3> rgb;
  int piece = 0;                                     ///< As in FinalResult.
  Eigen::Vector3f normal = Eigen::Vector3f::Zero();  ///< Of length 1, towards the cameras.
};

struct FinalKeyframe {
  int frame = 0;    ///< The `index` of its frame.
  int segment = 0;  ///< Rises at each break in tracking.
  /// Places the points of its live depth map. The scale also holds for the live depth of the other
  /// frames whose FrameResult names this keyframe.
  Similarity world_from_camera;
  int piece = 0;  ///< As in FinalResult.
  /// The deviation of its scale's logarithm, beside the best-known part of its piece.
  double scale_sigma = 0;
  /// What the Refiner has found to be wrong with its live depth, in that depth's unit.
  DepthCorrection depth_correction = {};
  MotionPerFrame velocity = {};  ///< In the same unit.
  double zoom = 1;               ///< Its focal length as a multiple of the lens's.
};

/// Frames of one piece across which the scale or the orientation may have slipped.
struct UncertainStretch {
  int first_frame = 0;  ///< The `index` of the two frames.
  int last_frame = 0;
  double scale_sigma = 0;  ///< Of the change in the scale's logarithm across them.
  double turn_sigma_rad = 0;
};

/// Where a world is on the earth.
struct Georeference {
  GeodeticPoint origin;
  Eigen::Matrix3d enu_from_world = Eigen::Matrix3d::Identity();  ///< To east, north and up there.
};

/// How a receiver's fixes fit the final path.
struct GpsFit {
  int fixes = 0;  ///< That were used: at most one for each keyframe.
  double median_error_m = 0;
  double time_offset_s = 0;  ///< Added to a frame's time, it gives the receiver's.
};

struct FinalResult {
  std::vector<Eigen::Isometry3d> world_from_camera;  ///< One for each call of Process.
  bool metric = false;  ///< Whether lengths are in metres, and the evidence confirms them.
  std::vector<Loop> loops;
  PoseGraph graph;            ///< Optimised and rigid, with the loops that were kept.
  std::vector<MapPoint> map;  ///< The dense model, piece by piece, with the loaded map's.
  std::vector<FinalKeyframe> keyframes;  ///< One for each node of the graph.
  std::optional<LensEstimate> lens;      ///< If the Refiner estimated it.
  int segments = 1;         ///< The pieces between breaks in tracking that no loop has joined.
  std::string scale_doubt;  ///< Why metres that were asked for are not claimed.
  bool metres_need_lens = false;  ///< As `needs_lens` in ScaleResult.
  /// For each pose, its piece. Poses and points of different pieces say nothing of each other.
  /// Piece 0 is the loaded map with all that has joined it, or with no map the longest piece.
  std::vector<int> pieces;
  std::vector<UncertainStretch> weak_stretches;
  /// For each pose, false if it only repeats the one before. A frame that was lost live may have
  /// been found since.
  std::vector<bool> has_own_pose;

  /// The deviation of the metre, as a share, if an IMU, GPS or a depth has given it. Lengths are
  /// then scaled by it, even if it is too large for `metric`.
  std::optional<double> metres_sigma = {};
  /// These two hold for piece 0. Up has length 1, and is from an IMU, GPS or the ground.
  std::optional<Eigen::Vector3d> up = {};
  std::optional<Georeference> georeference = {};
  std::optional<ImuEstimate> imu = {};  ///< Absent unless an IMU was used.
  std::optional<GpsFit> gps = {};
  std::string imu_doubt = {};  ///< Why an IMU that was given is not used.
  std::vector<std::string> warnings = {};
  /// What output.world has made of the axes, which were the first camera's or the loaded map's.
  std::string world = "camera";
  Eigen::Matrix3d world_from_camera_axes = Eigen::Matrix3d::Identity();
  int measured_keyframes = 0;    ///< Those that the DepthSource gave a depth.
  std::string depth_doubt = {};  ///< What is wrong with that depth, and what to do.
};

}  // namespace flowslam
