#pragma once

#include <functional>
#include <memory>

#include "flowslam/config.h"
#include "flowslam/plugin_error.h"
#include "flowslam/prepared_frame.h"
#include "flowslam/results.h"

namespace flowslam {

/// Is shown a frame's result before the Refiner and the LoopCloser have seen the frame. That has no
/// images. A frame that becomes a keyframe is shown as sparse matches pose it, where they can, so
/// its status may still change and its pose move a little.
using PoseObserver = std::function<void(const FrameResult& early)>;

/// What a saved map knows of its own frame.
struct MapFrame {
  bool metric = false;
  std::optional<Eigen::Vector3d> up;
};

/// SLAM with the plugins of a config.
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
  /// The same, with what other sensors have measured since the frame before. An IMU needs a
  /// MotionPrior that uses it, and depth or a second camera a DepthSource that does. An IMU and GPS
  /// need the frames' true times.
  FrameResult Process(const Frame& frame, const Readings& readings);
  /// The same for a robot, which cannot wait for mapping: `on_pose` is called once, as soon as the
  /// frame is tracked. If it throws, the frame is still processed in full. The poses stay the same,
  /// but a loop shows in `map_from_odometry` a frame later.
  FrameResult Process(const Frame& frame, const Readings& readings, const PoseObserver& on_pose);

  /// Process in two steps, for speed. The second runs `meanwhile` beside its serial stages, which
  /// is the time to read and prepare the frame after. `meanwhile` may overwrite `frame`. If it
  /// throws, the frame is still processed in full, and then its exception is thrown on.
  PreparedFrame Prepare(const Frame& frame) const;
  FrameResult Process(const PreparedFrame& frame, const std::function<void()>& meanwhile);
  FrameResult Process(const PreparedFrame& frame, const Readings& readings,
                      const std::function<void()>& meanwhile);

  /// What is known of the IMU beforehand. It is optional, and only a prior. Throws InputError.
  void SetImuCalibration(const ImuCalibration& calibration);

  /// Where the camera of the readings' second frames is, in metres. Throws InputError.
  void SetSecondCamera(const Eigen::Isometry3d& second_from_camera);

  /// Smooths the scale, optimises the pose graph and refines the whole run, over the frames so far.
  /// More may follow. Throws PluginError or InputError.
  FinalResult Finish();

  /// The same without calling any plugin, so that it works after one has failed.
  FinalResult FinishFromOdometry() const;

  /// Before the first frame, loads a map in which to find the camera. Poses that are `placed`, and
  /// the final ones of piece 0, then have its frame and scale. Throws InputError.
  void LoadMap(const std::filesystem::path& file);

  /// Nothing unless a map has been loaded.
  std::optional<MapFrame> LoadedMapFrame() const;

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
