#pragma once

#include <atomic>

#include "flowslam/bag.h"
#include "flowslam/config.h"
#include "flowslam/input_frame.h"
#include "flowslam/sensor_logs.h"

namespace flowslam {

/// The input that a config names, as `flowslam run` reads it: undistorted frames for a Pipeline.
class DatasetReader {
 public:
  /// Looks ahead in the footage, for parts that move with the camera and for the lens if there is
  /// no calibration. Throws InputError for all that can be known before the first frame.
  /// Once `stop` is not 0, that search and any wait for a live frame end early.
  explicit DatasetReader(const Config& config, const BagOpener& open_bag = {},
                         const std::atomic<int>* stop = nullptr);
  /// For a running robot, whose topics `open_topic` gives as bags that are live. The config names
  /// them. The first moment's messages only show what the images are, and give no frame.
  static DatasetReader OfTopics(const Config& config, const BagOpener& open_topic);
  DatasetReader(DatasetReader&& other) noexcept;
  DatasetReader& operator=(DatasetReader&& other) noexcept;
  ~DatasetReader();

  /// The camera of the frames that Next gives.
  const Camera& Pinhole() const;
  /// What the input leaves open or holds and was not used, and why its lens may be wrong.
  const std::vector<std::string>& Warnings() const;
  /// The other sensors that the config asks for. Give these readings with the first frame. Depth
  /// and a second camera come with each frame.
  const SensorLogs& Sensors() const;
  /// Empty if the dataset has none.
  const std::filesystem::path& TruthFile() const;
  /// For a video this is what its header claims, or 0.
  int ExpectedCount() const;
  /// Whether it is a camera or a stream, whose frames grow stale while they wait.
  bool IsLive() const;

  std::optional<InputFrame> Next();
  /// After the last frame: why the input ended early, or nothing.
  std::string Truncation() const;

 private:
  struct State;
  explicit DatasetReader(std::unique_ptr<State> state);

  std::unique_ptr<State> state_;
};

}  // namespace flowslam
