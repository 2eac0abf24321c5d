#pragma once

#include <atomic>

#include "flowslam/calibration.h"
#include "flowslam/dataset_reader.h"
#include "flowslam/pipeline.h"
#include "flowslam/trajectory.h"

namespace flowslam {

/// Is told of each frame as soon as it has its pose. If it throws, the run fails there.
using FrameObserver =
    std::function<void(const InputFrame& input, const FrameResult& result, const Camera& camera)>;

struct RunRequest {
  std::filesystem::path out;
  std::filesystem::path video;  ///< Empty for none.
  bool force = false;
  const std::atomic<int>* stop = nullptr;  ///< The run ends early once this is not 0.
  BagOpener open_bag = {};
  FrameObserver on_frame = {};
};

struct FrameRecord {
  int index = 0;
  Nanoseconds time = 0;
  FrameStatus status = FrameStatus::kFirst;
  int inliers = 0;
  StageTimes milliseconds;
  /// As in FrameResult.
  std::string scale_source;
  double explained_share = 0;
  std::optional<double> map_agreement;
  bool placed = false;
  std::optional<double> delay_ms;  ///< From a live frame's arrival to its pose.
  bool found_later = false;  ///< Whether it was lost when it came, and has a final pose of its own.
  bool metric = false;       ///< These two are as in FrameResult.
  bool carried = false;

  /// False if it was given the pose of the frame before, for want of its own.
  bool HasOwnPose() const {
    return found_later || (status != FrameStatus::kLost && status != FrameStatus::kSkipped);
  }
};

enum class Verdict {
  kGood,
  kDoubtful,  ///< Some of the evidence speaks against the result.
  kFailed,    ///< The trajectory is of no use.
};

const char* VerdictName(Verdict verdict);

/// Frames in which, or across which, the run is not to be trusted.
struct WeakStretch {
  int first_frame = 0;
  int last_frame = 0;
  std::string reason;
};

struct Health {
  Verdict verdict = Verdict::kGood;
  std::vector<std::string> reasons;  ///< Each with its remedy, and the gravest first.
  std::vector<WeakStretch> weak_stretches;
};

/// All that the summary and the report say of a run.
struct RunLog {
  std::string input;
  std::string layout;
  Camera camera;
  std::vector<FrameRecord> frames;
  std::map<std::string, int> scale_sources;  ///< With the number of frames that used each.
  std::vector<std::string> warnings;
  std::string outcome = "complete";  ///< Or "interrupted", "truncated", "stalled" or "failed".
  std::string error;
  std::vector<cv::Mat3b> samples;
  FinalResult result;
  std::optional<TrajectoryScore> score;
  std::optional<TrajectoryScore> live_score;
  double seconds = 0;
  double survey_seconds = 0;   ///< The part of them that came before the first frame was tracked.
  Calibration calibration;     ///< With which the frames were undistorted.
  double left_out_share = 0;   ///< Of the frames' area, for moving with the camera.
  cv::Mat3b left_out_picture;  ///< Empty if nothing was.
  std::string lens_doubt;      ///< Why the lens may be wrong, and what to do.
  Health health;
  int camera_index = 0;      ///< Among the dataset's cameras.
  std::string times_source;  ///< The file or whatever else gave the frames' times.
  TimeUnit time_unit;        ///< Empty if they were not read from text.
  double masked_share = 0;   ///< Of the frames' area, by the user's mask.
  std::string loaded_map;    ///< The files of --map and --save-map. Empty for none.
  std::string saved_map;
  int dropped_frames = 0;   ///< Of a live source, which came while others were tracked.
  SensorLogs sensors = {};  ///< Without their readings.
  std::vector<std::string> chapters = {};  ///< The files of a video.
  std::string capture_mode = {};           ///< Of a camera.
  std::string picture = {};  ///< Which part of the stored pictures was used. Empty if all of it.

  /// Whether it has all that the input gave, and its health has not failed.
  bool Succeeded() const {
    return (outcome == "complete" || outcome == "stalled") && health.verdict != Verdict::kFailed;
  }
  int Count(FrameStatus status) const;
  /// Those that were lost when they came, and have not been found since.
  int LostFrames() const;
  int AcceptedLoops() const;
  /// The frames with a final pose of their own in piece 0.
  int PlacedFrames() const;
  double MeanMilliseconds(double StageTimes::*stage) const;
  /// The first and last frame of each stretch that was lost.
  std::vector<std::array<int, 2>> Breaks() const;
};

/// Runs the config's input through the pipeline, into a run folder. If a frame fails, the outputs
/// for the frames before it are finished, and then the error is thrown on.
RunLog RunSequence(const Config& config, const RunRequest& request);

/// The lines that `flowslam run` prints.
std::string Describe(const RunLog& log);

}  // namespace flowslam
