#include "survey/fixed_parts.h"

#include <opencv2/imgproc.hpp>

namespace flowslam {
namespace {

cv::Mat1f LocalMean(const cv::Mat1f& values, int side) {
  cv::Mat1f mean;
  cv::blur(values, mean, {side, side});
  return mean;
}

/// Edges and texture, without the brightness, which exposure changes.
cv::Mat1f FineDetail(const cv::Mat1b& grey) {
  cv::Mat1f values;
  grey.convertTo(values, CV_32F);
  cv::GaussianBlur(values, values, {3, 3}, 0);
  return values - LocalMean(values, 7);
}

/// In so small an image noise has averaged out, and only a real motion changes the detail.
cv::Mat1f CoarseDetail(const cv::Mat1b& grey) {
  constexpr double kDiagonalPx = 200;
  const double shrink = kDiagonalPx / std::hypot(grey.cols, grey.rows);
  cv::Mat1b small;
  cv::resize(grey, small, {}, shrink, shrink, cv::INTER_AREA);
  return FineDetail(small);
}

/// Of the parts that have texture, the share whose detail is no longer alike.
double ChangedShare(const cv::Mat1f& before, const cv::Mat1f& now) {
  constexpr int kSide = 7;
  constexpr double kTextureGrey = 2;
  const cv::Mat1f energy = LocalMean(before.mul(before) + now.mul(now), kSide) / 2;
  cv::Mat1f texture = energy / (energy + kTextureGrey * kTextureGrey);
  const double all = cv::sum(texture)[0];
  texture.setTo(0, LocalMean(before.mul(now), kSide) > 0.5 * energy);
  return all > 0 ? cv::sum(texture)[0] / all : 0;
}

/// The detail of several different views. The scene's averages out, and a fixed part's does not.
class DetailAverage {
 public:
  void Add(const cv::Mat1b& grey) {
    const cv::Mat1f detail = FineDetail(grey);
    if (count_++ == 0) {
      sum_ = cv::Mat1f::zeros(grey.size());
      squares_ = cv::Mat1f::zeros(grey.size());
    }
    sum_ += detail;
    squares_ += detail.mul(detail);
  }

  int Count() const { return count_; }

  /// Where most of the detail is the same in all the views.
  cv::Mat1b Steady() const {
    constexpr int kSide = 5;
    constexpr double kLeastShare = 0.7;
    constexpr double kLeastGrey = 1;
    // The mean product of two different views, which chance does not raise.
    const cv::Mat1f shared = LocalMean(sum_.mul(sum_) - squares_, kSide) / (count_ * (count_ - 1));
    const cv::Mat1f all = LocalMean(squares_, kSide) / count_;
    return (shared > kLeastShare * all) & (shared > kLeastGrey * kLeastGrey);
  }

 private:
  int count_ = 0;
  cv::Mat1f sum_;
  cv::Mat1f squares_;
};

/// Joins the edges that lie close together or near the border, and adds what they enclose, such as
/// the smooth paint of a bonnet.
cv::Mat1b FillOutlines(const cv::Mat1b& edges) {
  constexpr double kGapInDiagonals = 0.03;
  constexpr double kLargestEnclosedShare = 0.2;
  const int reach = cvCeil(kGapInDiagonals / 2 * std::hypot(edges.cols, edges.rows));
  const cv::Mat1b square = cv::Mat1b::ones(2 * reach + 1, 2 * reach + 1);
  cv::Mat1b parts;
  cv::dilate(edges, parts, square);
  cv::Mat1i labels;
  cv::Mat1i sizes;
  cv::Mat centres;
  const int count = cv::connectedComponentsWithStats(~parts, labels, sizes, centres, 4);
  for (int label = 1; label < count; ++label) {
    if (sizes(label, cv::CC_STAT_AREA) <
        kLargestEnclosedShare * static_cast<double>(edges.total())) {
      parts.setTo(255, labels == label);
    }
  }
  cv::erode(parts, parts, square);
  return parts;
}

}  // namespace

FixedParts FindFixedParts(Preview& preview) {
  constexpr double kLeastIntervalS = 0.25;
  constexpr double kLeastChangedShare = 0.5;
  constexpr int kLeastViews = 4;
  constexpr int kEnoughViews = 20;
  // Less than this share of the image cannot take over the motion.
  constexpr double kLeastSteadyShare = 0.004;

  DetailAverage average;
  Frame last;
  cv::Mat1f last_coarse;
  cv::Mat1b steady;
  while (average.Count() < kEnoughViews) {
    const std::optional<Frame> frame =
        average.Count() > 0 ? preview.NextFrom(last.time_s + kLeastIntervalS) : preview.Next();
    if (!frame) break;
    const cv::Mat1f coarse = CoarseDetail(frame->grey);
    if (average.Count() > 0 && ChangedShare(last_coarse, coarse) < kLeastChangedShare) continue;
    std::tie(last, last_coarse) = std::pair(*frame, coarse);
    average.Add(frame->grey);
    if (average.Count() < kLeastViews) continue;
    steady = average.Steady();
    if (cv::mean(steady)[0] < 255 * kLeastSteadyShare) return {};
  }
  return steady.empty() ? FixedParts() : FixedParts{FillOutlines(steady), last.grey};
}

}  // namespace flowslam
