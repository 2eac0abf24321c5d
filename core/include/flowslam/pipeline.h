#pragma once

#include <array>
#include <functional>
#include <memory>

#include "flowslam/config.h"
#include "flowslam/dense_matches.h"
#include "flowslam/depth_map.h"
#include "flowslam/lens_estimate.h"
#include "flowslam/pose_graph.h"

namespace flowslam {

/// A plugin threw, or broke its contract. The message names the plugin, the frame and the cause.
class __attribute__((visibility("default"))) PluginError : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

/// A plugin's result breaks one of the rules in docs/interfaces.md, with whose name the message
/// starts. The pipeline turns it into a PluginError. A plugin that wraps other code may throw it
/// too.
class __attribute__((visibility("default"))) ContractViolation : public std::runtime_error {
 public:
  ContractViolation(const std::string& rule, const std::string& detail)
      : std::runtime_error(rule + ": " + detail) {}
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
  double refine = 0;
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
  int piece = 0;  ///< As in FinalResult.
};

struct FinalKeyframe {
  int frame = 0;    ///< The `index` of its frame.
  int segment = 0;  ///< Rises at each break in tracking.
  /// Places the points of its live depth map. The scale also holds for the live depth of the other
  /// frames whose FrameResult names this keyframe.
  Similarity world_from_camera;
  int piece = 0;  ///< As in FinalResult.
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
};

struct PreparedFrame {
  Frame frame;
  PrepareResult prepared;
  double milliseconds = 0;
  bool guided = false;  ///< As in PrepareRequest.
};

/// Monocular SLAM with the plugins of a config.
class Pipeline {
 public:
  Pipeline(const Config& config, const Camera& camera);
  Pipeline(Pipeline&& other) noexcept;
  Pipeline& operator=(Pipeline&& other) noexcept;
  ~Pipeline();

  /// Takes the next frame, which has the camera's size or else no image, and is then skipped.
  /// It copies the pixels, so the caller may reuse its buffers. A frame whose index repeats the
  /// last one's, as when it is left at 0, is numbered as the next. Throws PluginError or
  /// InputError.
  FrameResult Process(const Frame& frame);

  /// Process in two steps, for speed. The second runs `meanwhile` beside its serial stages, which
  /// is the time to read and prepare the frame after. `meanwhile` may overwrite `frame`. If it
  /// throws, the frame is still processed in full, and then its exception is thrown on.
  PreparedFrame Prepare(const Frame& frame) const;
  FrameResult Process(const PreparedFrame& frame, const std::function<void()>& meanwhile);

  /// Smooths the scale, optimises the pose graph and refines the whole run, over the frames so far.
  /// More may follow. Throws PluginError or InputError.
  FinalResult Finish();

  /// The same without calling any plugin, so that it works after one has failed.
  FinalResult FinishFromOdometry() const;

  /// Before the first frame, loads a map in which to find the camera. Poses that are `placed`, and
  /// the final ones of piece 0, then have its frame and scale. Throws InputError.
  void LoadMap(const std::filesystem::path& file);

  /// Writes piece 0 of a result that Finish gave. A file that is there already, such as the loaded
  /// map, is replaced only once the new one is whole.
  void SaveMap(const std::filesystem::path& file, const FinalResult& result);

  /// Throws the InputError that SaveMap would, if the LoopCloser cannot save what it has seen.
  void RequireSavableMap();

 private:
  struct State;
  std::unique_ptr<State> state_;
};

}  // namespace flowslam
