#include "place_memory.h"

#include <opencv2/imgcodecs.hpp>
#include <opencv2/imgproc.hpp>

namespace flowslam::pose_graph {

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

StoredKeyframe::StoredKeyframe(const Keyframe& keyframe, cv::Mat1b thumbnail)
    : summary_(keyframe), thumbnail_(std::move(thumbnail)) {
  constexpr int kJpegQuality = 60;
  summary_.frame.grey.release();
  summary_.frame.colour.release();
  summary_.depth = {};
  cv::imencode(".jpg", keyframe.frame.grey, jpeg_, {cv::IMWRITE_JPEG_QUALITY, kJpegQuality});
  jpeg_.shrink_to_fit();
  if (keyframe.depth.Empty()) return;

  // Every third node of a grid is itself a grid.
  depth_grid_ = Grid::Over(keyframe.frame.grey.size(), 3 * keyframe.depth.grid.stride_px);
  if (depth_grid_.Count() == 0) return;
  const cv::Mat inverse_depth =
      Regrid(keyframe.depth.inverse_depth, keyframe.depth.grid, depth_grid_, cv::INTER_NEAREST);
  cv::Mat deviation;
  cv::sqrt(Regrid(keyframe.depth.variance, keyframe.depth.grid, depth_grid_, cv::INTER_NEAREST),
           deviation);
  depth_unit_ = 1 / std::max(cv::mean(cv::abs(inverse_depth))[0], 1e-12);
  cv::merge(std::vector{inverse_depth, deviation}, depth_);
  depth_.convertTo(depth_, CV_16F, depth_unit_);
}

Keyframe StoredKeyframe::Restore() const {
  Keyframe keyframe = summary_;
  keyframe.frame.grey = cv::imdecode(jpeg_, cv::IMREAD_GRAYSCALE);
  if (depth_.empty()) return keyframe;
  cv::Mat floats;
  depth_.convertTo(floats, CV_32F, 1 / depth_unit_);
  std::vector<cv::Mat> planes;
  cv::split(floats, planes);
  keyframe.depth = {depth_grid_, planes[0], planes[1].mul(planes[1])};
  return keyframe;
}

}  // namespace flowslam::pose_graph
