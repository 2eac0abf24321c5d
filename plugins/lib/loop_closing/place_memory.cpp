#include "place_memory.h"

#include <opencv2/imgcodecs.hpp>
#include <opencv2/imgproc.hpp>

#include "flowslam/image_size.h"

namespace flowslam::loop_closing {

cv::Mat1b Thumbnail(const Frame& frame) {
  constexpr double kThumbnailPixels = 7000;
  const int factor =
      std::max(1, cvRound(std::sqrt(static_cast<double>(frame.grey.total()) / kThumbnailPixels)));
  const cv::Size size = frame.grey.size() / factor;
  cv::Mat1b thumbnail;
  cv::resize(frame.grey(cv::Rect({}, size * factor)), thumbnail, size, 0, 0, cv::INTER_AREA);
  return thumbnail;
}

namespace {

double Ssim(const cv::Mat1b& first, const cv::Mat1b& second) {
  constexpr float kMeanFloor = 2.55F * 2.55F;
  constexpr float kVarianceFloor = 7.65F * 7.65F;
  cv::Mat4f moments(first.size());
  for (int i = 0; i < first.size().area(); ++i) {
    const int a = first(i);
    const int b = second(i);
    moments(i) = cv::Vec4i(a, b, a * a + b * b, a * b);
  }
  cv::GaussianBlur(moments, moments, {11, 11}, 1.5);
  double sum = 0;
  for (int i = 0; i < first.size().area(); ++i) {
    const auto [a, b, squares, product] = moments(i).val;
    sum += (2 * a * b + kMeanFloor) * (2 * (product - a * b) + kVarianceFloor) /
           ((a * a + b * b + kMeanFloor) * (squares - a * a - b * b + kVarianceFloor));
  }
  return sum / first.size().area();
}

}  // namespace

double AlignedSsim(const cv::Mat1b& first, const cv::Mat1b& second) {
  const cv::Rect whole({}, first.size());
  const cv::Rect middle(first.cols / 5, first.rows / 5, first.cols * 3 / 5, first.rows * 3 / 5);
  cv::Mat1f correlation;
  cv::matchTemplate(second, first(middle), correlation, cv::TM_CCOEFF_NORMED);
  cv::Point best;
  cv::minMaxLoc(correlation, nullptr, nullptr, nullptr, &best);
  const cv::Point shift = best - middle.tl();
  const cv::Rect shared = whole & (whole - shift);
  return Ssim(first(shared).clone(), second(shared + shift).clone());
}

StoredKeyframe Store(const Keyframe& keyframe, cv::Mat1b thumbnail, Corners corners) {
  constexpr int kJpegQuality = 60;
  std::erase_if(corners, [](const Corner& corner) { return corner.inverse_depth == 0; });
  corners.shrink_to_fit();
  StoredKeyframe stored{keyframe, std::move(thumbnail),
                        PackView(keyframe.frame.grey, keyframe.depth, kJpegQuality),
                        std::move(corners)};
  if (!keyframe.frame.mask.empty()) cv::imencode(".png", keyframe.frame.mask, stored.mask_png);
  stored.mask_png.shrink_to_fit();
  stored.summary.frame.mask.release();
  stored.summary.frame.grey.release();
  stored.summary.frame.colour.release();
  stored.summary.depth = {};
  return stored;
}

Keyframe StoredKeyframe::Restore() const {
  Keyframe keyframe = summary;
  keyframe.frame.grey = view.Grey();
  keyframe.frame.mask =
      DecodeImageOfSize(mask_png, keyframe.frame.grey.size(), cv::IMREAD_GRAYSCALE);
  keyframe.depth = view.Depth();
  return keyframe;
}

}  // namespace flowslam::loop_closing
