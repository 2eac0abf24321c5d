#pragma once

#include "frames/frame_source.h"
#include "lenses/sphere_view.h"

namespace flowslam {

/// The part of each stored picture that is one camera's view of one moment: one field, one half, or
/// a view that is cut out of a sphere.
class CameraView {
 public:
  /// What the options leave open is decided by the first picture. `calibrated` is the camera of a
  /// calibration that was given or found, which tells whether it is for the whole picture.
  CameraView(const InputOptions& options, const Dataset& dataset, const cv::Mat& first,
             const SourceNotes& notes, const std::optional<Camera>& calibrated);

  /// Leaves a picture that has another size than the first as it is.
  RawFrame Cut(RawFrame frame) const;
  /// The same for all frames of a source. This view must outlive it.
  std::unique_ptr<FrameSource> CutAll(std::unique_ptr<FrameSource> stored) const;

  cv::Size StoredSize() const { return stored_size_; }
  cv::Size Size() const;
  /// Null unless the pictures are of a sphere.
  const SphereView* Sphere() const { return sphere_ ? &*sphere_ : nullptr; }
  /// Empty if it is the whole picture.
  std::string Describe() const;
  /// What was decided without being asked for, and how to decide otherwise.
  const std::vector<std::string>& Warnings() const { return warnings_; }

 private:
  bool IsStacked() const { return half_ == "top" || half_ == "bottom"; }
  void FindHalves(const cv::Mat1b& grey, const std::optional<Camera>& calibrated);

  cv::Size stored_size_;
  bool deinterlace_;
  std::string half_;  ///< As in Dataset.
  std::optional<SphereView> sphere_;
  std::vector<std::string> warnings_;
};

}  // namespace flowslam
