#include "frames/camera_view.h"

#include <fmt/format.h>

#include "images/bit_depth.h"
#include "images/fields.h"
#include "images/image_file.h"
#include "images/picture_kinds.h"

namespace flowslam {
namespace {

class CutSource : public FrameSource {
 public:
  CutSource(std::unique_ptr<FrameSource> stored, const CameraView& view)
      : stored_(std::move(stored)), view_(view) {}

  std::optional<RawFrame> Next() override {
    std::optional<RawFrame> frame = stored_->Next();
    return frame ? std::optional(view_.Cut(std::move(*frame))) : std::nullopt;
  }

  void Skip() override { stored_->Skip(); }
  int ExpectedCount() const override { return stored_->ExpectedCount(); }
  SourceNotes Notes() const override { return stored_->Notes(); }

 private:
  std::unique_ptr<FrameSource> stored_;
  const CameraView& view_;
};

}  // namespace

CameraView::CameraView(const InputOptions& options, const Dataset& dataset, const cv::Mat& first,
                       const SourceNotes& notes, const std::optional<Camera>& calibrated)
    : stored_size_(first.size()), deinterlace_(options.deinterlace), half_(dataset.half) {
  // A wider view gains little, and its rim is stretched to over twice the size.
  constexpr double kSphereViewDeg = 100;
  const cv::Mat1b grey = FrameFromImage(BitDepthReducer()(first)).grey;
  if (half_.empty() && options.half == "auto") FindHalves(grey, calibrated);
  const cv::Size camera_size = Size();
  const bool is_sphere =
      options.projection == "equirectangular" ||
      (options.projection == "auto" && !calibrated &&
       (notes.is_spherical || LooksEquirectangular(grey(cv::Rect({}, camera_size)))));
  if (!is_sphere) return;
  if (!options.calib.empty() || !options.depth.empty() || !options.right.empty()) {
    throw InputError(fmt::format(
        "{} is taken for 360-degree pictures, out of which one view is cut; leave out --calib, "
        "--depth and --right, or set input.projection=lens",
        dataset.path.string()));
  }
  sphere_.emplace(camera_size, kSphereViewDeg);
}

void CameraView::FindHalves(const cv::Mat1b& grey, const std::optional<Camera>& calibrated) {
  const Split split = FindTwoViews(grey);
  if (split == Split::kNone) return;
  const bool is_stacked = split == Split::kStacked;
  // A calibration for one half has its centre a quarter of the way along.
  if (calibrated && (is_stacked ? calibrated->cy / grey.rows : calibrated->cx / grey.cols) > 0.375)
    return;
  half_ = is_stacked ? "top" : "left";
  warnings_.push_back(fmt::format(
      "each frame holds two views {}, and only the {} one is tracked; choose with --set "
      "input.half={}, {} or whole, and add --right half to use both as stereo",
      is_stacked ? "above each other" : "side by side", half_, half_,
      is_stacked ? "bottom" : "right"));
}

cv::Size CameraView::Size() const {
  if (sphere_) return {sphere_->Pinhole().camera.width, sphere_->Pinhole().camera.height};
  if (half_.empty()) return stored_size_;
  return IsStacked() ? cv::Size(stored_size_.width, stored_size_.height / 2)
                     : cv::Size(stored_size_.width / 2, stored_size_.height);
}

RawFrame CameraView::Cut(RawFrame frame) const {
  if (frame.image.size() != stored_size_) return frame;
  if (deinterlace_ && !frame.is_one_field && IsCombed(frame.image)) {
    frame.image = FromOneField(frame.image, Field::kTop);
    frame.is_one_field = true;
  }
  if (!half_.empty()) {
    const cv::Mat stored = frame.image;
    const cv::Size half = IsStacked() ? cv::Size(stored.cols, stored.rows / 2)
                                      : cv::Size(stored.cols / 2, stored.rows);
    frame.image = stored({{}, half}).clone();
    frame.other_half = stored({cv::Point(stored.size() - half), half}).clone();
    if (half_ == "right" || half_ == "bottom") std::swap(frame.image, frame.other_half);
  }
  if (sphere_) frame.image = sphere_->Cut(frame.image);
  return frame;
}

std::unique_ptr<FrameSource> CameraView::CutAll(std::unique_ptr<FrameSource> stored) const {
  return std::make_unique<CutSource>(std::move(stored), *this);
}

std::string CameraView::Describe() const {
  const std::string half = half_.empty() ? "" : fmt::format("the {} half", half_);
  if (!sphere_) return half;
  return fmt::format("a view of {:.0f} degrees from the middle of {}",
                     sphere_->Pinhole().FieldOfViewDeg(),
                     half.empty() ? "360-degree pictures" : half + " of 360-degree pictures");
}

}  // namespace flowslam
