#pragma once

#include "flowslam/sensor_logs.h"
#include "frames/paired_images.h"
#include "lenses/rectifier.h"

namespace flowslam {

/// The depth camera that `input.depth` names. Its images are registered to the stored frames, and
/// may be smaller or larger. Both methods throw InputError.
class DepthImages {
 public:
  DepthImages(const InputOptions& options, const Dataset& dataset, const BagOpener& open_bag);

  /// In metres, at the pixels of the rectified frame. Empty if it has none.
  cv::Mat1f For(const RawFrame& frame, const Rectifier& rectifier);

  void Describe(SensorLogs& logs) const;

 private:
  std::string source_;
  PairedImages images_;
  double given_unit_m_;
  std::optional<double> datasets_unit_m_;  ///< For integers.
  double unit_m_ = 0;                      ///< Of the latest image.
};

/// The input's own depth, as in WantedSensor.
std::filesystem::path OwnDepth(const Dataset& dataset);

}  // namespace flowslam
