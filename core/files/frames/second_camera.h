#pragma once

#include "flowslam/sensor_logs.h"
#include "frames/paired_images.h"
#include "images/bit_depth.h"
#include "lenses/rectifier.h"
#include "rigs/rig_file.h"

namespace flowslam {

/// The camera that `input.right` names. All its methods throw InputError.
class SecondCamera {
 public:
  /// `lens` is the first camera's.
  SecondCamera(const InputOptions& options, const Dataset& dataset, const Calibration& lens,
               const BagOpener& open_bag);

  /// Undistorted to the first camera's pinhole. Nothing if it has no image for that frame.
  std::optional<Frame> For(const RawFrame& frame, const Calibration& first_lens,
                           const Camera& pinhole);

  void Describe(SensorLogs& logs) const;

 private:
  void OpenImages(const Dataset& dataset, const BagOpener& open_bag);
  void Place(const Dataset& dataset, const RigCamera& first, bool is_rectified);
  Calibration LensFor(cv::Size size, const Calibration& first_lens) const;

  const InputOptions options_;
  std::string source_;
  PairedImages images_;
  std::vector<RigText> calibrations_;  ///< The first of them that has its lens or its place counts.
  int index_;
  std::string lens_model_;
  Eigen::Isometry3d second_from_camera_;
  std::string rig_source_;
  cv::Size size_;
  std::optional<Rectifier> rectifier_;
  BitDepthReducer to_bytes_;
};

/// The input's own second camera, as in WantedSensor.
std::filesystem::path OwnSecondCamera(const Dataset& dataset);

}  // namespace flowslam
