#pragma once

#include <array>
#include <functional>
#include <memory>

#include "flowslam/config.h"
#include "flowslam/depth_map.h"
#include "flowslam/flow_estimator.h"
#include "flowslam/pose_graph.h"

namespace flowslam {

/// A plugin threw, or broke its contract. The message names the plugin, the frame and the cause.
class __attribute__((visibility("default"))) PluginError : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

enum class FrameStatus {
  kFirst,
  kTracked,      ///< Had enough parallax for the solver, and became a keyframe.
  kSmallMotion,  ///< Posed by PnP alone.
  kRotation,     ///< Only its rotation is known.
  kAtRest,       ///< Holds the last pose, because nothing moved.
  kLost,         ///< Holds the last pose, because nothing matched.
  kSkipped,      ///< Holds the last pose, because it had no image.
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
};

/// Flow and its uncertainty from the reference frame to another.
struct DenseMatches {
  Frame reference;
  Grid grid;
  cv::Mat2f flow;
  cv::Mat1b valid;
  cv::Mat3f information;
};

struct FrameResult {
  FrameStatus status = FrameStatus::kFirst;
  Eigen::Isometry3d world_from_camera = Eigen::Isometry3d::Identity();  ///< From live odometry.
  Matrix6d covariance = Matrix6d::Zero();  ///< Of the motion since the reference frame.
  DepthMap depth;                          ///< Of this frame. Empty until there has been parallax.
  bool metric = false;                     ///< Whether lengths are in metres.
  int inliers = 0;
  double scale = 0;  ///< The distance from the reference frame.
  std::string scale_source;
  std::optional<double> height;
  DenseMatches matches;
  StageTimes milliseconds;
};

struct Loop {
  int frame = 0;  ///< The `index` of the two frames.
  int earlier_frame = 0;
  double weight = 0;  ///< 0 if the pose graph switched it off.
};

struct MapPoint {
  Eigen::Vector3f position;
  std::array<std::uint8_t, 3> rgb;
};

struct FinalResult {
  std::vector<Eigen::Isometry3d> world_from_camera;  ///< One for each call of Process.
  bool metric = false;
  std::vector<Loop> loops;
  PoseGraph graph;  ///< Optimised and rigid, with the loops that were kept.
  std::vector<MapPoint> map;
};

struct PreparedFrame {
  Frame frame;
  PrepareResult prepared;
  double milliseconds = 0;
};

/// Monocular SLAM with the plugins of a config.
class Pipeline {
 public:
  Pipeline(const Config& config, const Camera& camera);
  Pipeline(Pipeline&& other) noexcept;
  Pipeline& operator=(Pipeline&& other) noexcept;
  ~Pipeline();

  /// Takes the next frame, which has the camera's size or else no image, and is then skipped.
  /// It copies the pixels, so the caller may reuse its buffers. Throws PluginError or InputError.
  FrameResult Process(const Frame& frame);

  /// Process in two steps, for speed. The second runs `meanwhile` beside its serial stages, which
  /// is the time to read and prepare the frame after.
  PreparedFrame Prepare(const Frame& frame) const;
  FrameResult Process(const PreparedFrame& frame, const std::function<void()>& meanwhile);

  /// Smooths the scale and optimises the pose graph over the frames so far. More may follow.
  FinalResult Finish();

 private:
  struct State;
  std::unique_ptr<State> state_;
};

}  // namespace flowslam
