#pragma once

#include <atomic>
#include <deque>

#include "flowslam/input_frame.h"
#include "frames/camera_view.h"
#include "frames/depth_images.h"
#include "frames/second_camera.h"
#include "images/bit_depth.h"
#include "lenses/rectifier.h"

namespace flowslam {

/// A dataset, opened and checked, as frames for the pipeline.
class Sequence {
 public:
  /// Throws InputError for all that can be known before the first frame.
  /// A live source stops waiting for frames once `stop` is not 0.
  explicit Sequence(const InputOptions& options, const BagOpener& open_bag = {},
                    const std::atomic<int>* stop = nullptr)
      : Sequence(FindDataset(options), options, open_bag, stop) {}
  Sequence(const Dataset& dataset, const InputOptions& options, const BagOpener& open_bag,
           const std::atomic<int>* stop);
  Sequence(const Sequence&) = delete;
  Sequence& operator=(const Sequence&) = delete;

  const Dataset& Files() const { return dataset_; }
  Camera Pinhole() const;
  /// Of the camera's view, before it is shrunk.
  cv::Size OriginalSize() const { return view_.Size(); }
  /// The size that the pinhole's frames would have, if they were not shrunk.
  cv::Size FullPinholeSize() const { return rectifier_.FullSize(); }
  int MaxSidePx() const { return max_side_px_; }
  bool IsShrunk() const { return FullPinholeSize().width > rectifier_.Pinhole().width; }
  const FrameSource& Source() const { return *source_; }

  /// Whether a file or the dataset gives the lens, so that it need not be found.
  bool IsCalibrated() const;
  const Calibration& CalibrationInUse() const { return calibration_; }
  /// What the files and the calibration leave open, or hold and was not used.
  std::vector<std::string> Warnings() const;
  /// Black where the stored frames are ignored. Empty if they are used whole.
  const cv::Mat1b& Mask() const { return mask_; }

  /// These two apply from the next frame on. `parts` may have any size, and is not 0 on them.
  void SetCalibration(Calibration calibration);
  void LeaveOut(const cv::Mat1b& parts);

  std::optional<InputFrame> Next();
  /// The frames before the latest that a live source sent, but that Next never gave.
  int Dropped() const { return dropped_; }

  /// Adds what is known of the depth and the second camera.
  void DescribeImages(SensorLogs& logs) const;
  /// What has gone wrong while the frames so far were read.
  std::vector<std::string> LateWarnings() const;
  /// Which part of the stored pictures they were. Empty if all of it.
  std::string DescribePicture() const;

  /// The same frames from their start, with their distortion and at their own size. The sequence
  /// must outlive them.
  std::unique_ptr<FrameSource> ReadAgain() const {
    return view_.CutAll(OpenStoredFrames(dataset_, range_));
  }

 private:
  std::deque<RawFrame> ReadAhead();
  const RawFrame& FirstReadable() const;
  cv::Mat1b ReadUsersMask(const std::filesystem::path& file) const;
  void OpenOtherImages(const InputOptions& options, const BagOpener& open_bag);
  Readings OtherImagesOf(const RawFrame& frame);

  Dataset dataset_;
  FrameRange range_;
  std::unique_ptr<FrameSource> source_;
  std::deque<RawFrame> ahead_;
  CameraView view_;
  int max_side_px_;
  bool holds_lens_;
  Calibration calibration_;
  cv::Mat1b mask_;
  Rectifier rectifier_;
  BitDepthReducer to_bytes_;
  std::optional<DepthImages> depth_;
  std::optional<SecondCamera> second_camera_;
  int without_depth_ = 0;
  int without_second_camera_ = 0;
  int of_one_field_ = 0;
  int given_ = 0;
  int dropped_ = 0;
};

}  // namespace flowslam
