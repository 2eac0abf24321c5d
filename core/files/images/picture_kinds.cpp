#include "images/picture_kinds.h"

#include <opencv2/imgproc.hpp>

#include "flowslam/statistics.h"

namespace flowslam {
namespace {

double MeanDifference(const cv::Mat1b& left, const cv::Mat1b& right) {
  return cv::norm(left, right, cv::NORM_L1) / static_cast<double>(left.total());
}

/// Whether the picture changes far more between its two middle columns than beside them.
bool HasSeamDownTheMiddle(const cv::Mat1b& grey) {
  constexpr double kLeastRatio = 2;
  constexpr int kGap = 3;  // Compression and resizing smear a seam over about this many columns.
  const auto change_at = [&](int col) {
    return MeanDifference(grey.col(col - 1 - kGap / 2), grey.col(col + kGap / 2));
  };
  std::vector<double> beside;
  for (int offset = kGap + 1; offset < 4 * kGap; ++offset) {
    for (const int side : {-1, 1}) beside.push_back(change_at(grey.cols / 2 + side * offset));
  }
  return change_at(grey.cols / 2) > kLeastRatio * Median(beside);
}

cv::Mat1f SmallDetail(const cv::Mat1b& view) {
  constexpr int kWidthPx = 160;
  cv::Mat1f small;
  cv::resize(cv::Mat1f(view), small, {kWidthPx, 3 * kWidthPx / 4}, 0, 0, cv::INTER_AREA);
  cv::Mat1f smooth;
  cv::GaussianBlur(small, smooth, {}, 3);
  return small - smooth;
}

/// Whether most textured patches of one view are found in the other, on nearly the same rows.
bool ShowTheSame(const cv::Mat1b& first_view, const cv::Mat1b& second_view) {
  constexpr int kPatchPx = 24;
  constexpr double kLeastDeviation = 1;
  constexpr double kLeastCorrelation = 0.65;
  constexpr std::size_t kLeastPatches = 5;
  const cv::Point reach(24, 4);
  const cv::Mat1f first = SmallDetail(first_view);
  const cv::Mat1f second = SmallDetail(second_view);
  std::vector<double> correlations;
  for (int y = 0; y + kPatchPx <= first.rows; y += kPatchPx) {
    for (int x = kPatchPx / 3; x + kPatchPx <= first.cols; x += kPatchPx) {
      const cv::Rect patch(x, y, kPatchPx, kPatchPx);
      if (cv::norm(first(patch)) < kLeastDeviation * kPatchPx) continue;
      const cv::Rect window = cv::Rect(patch.tl() - reach, patch.br() + reach);
      cv::Mat1f scores;
      cv::matchTemplate(second(window & cv::Rect({}, second.size())), first(patch), scores,
                        cv::TM_CCOEFF_NORMED);
      correlations.push_back(*std::max_element(scores.begin(), scores.end()));
    }
  }
  return correlations.size() >= kLeastPatches && Median(correlations) > kLeastCorrelation;
}

}  // namespace

bool LooksEquirectangular(const cv::Mat1b& grey) {
  constexpr int kLeastRows = 64;
  if (grey.rows < kLeastRows || std::abs(grey.cols - 2 * grey.rows) > 2) return false;
  // The two edges must agree as neighbours do, and not merely for being bare.
  const int last = grey.cols - 1;
  const double across_edge = MeanDifference(grey.col(0), grey.col(last));
  const double neighbours = (MeanDifference(grey.col(0), grey.col(1)) +
                             MeanDifference(grey.col(last - 1), grey.col(last))) /
                            2;
  const double strangers = MeanDifference(grey.col(0), grey.col(grey.cols / 8));
  // And at the poles, a whole row shows one spot.
  const auto spread_of = [&](int row) {
    return MeanDifference(grey.row(row).colRange(0, grey.cols / 2),
                          grey.row(row).colRange(grey.cols / 2, grey.cols / 2 * 2));
  };
  return across_edge < 2 * neighbours + 1 && 2 * across_edge < strangers &&
         std::max(spread_of(0), spread_of(grey.rows - 1)) < spread_of(grey.rows / 2) / 2;
}

Split FindTwoViews(const cv::Mat1b& grey) {
  constexpr int kLeastSidePx = 96;
  if (std::min(grey.rows, grey.cols) < kLeastSidePx) return Split::kNone;
  if (HasSeamDownTheMiddle(grey) &&
      ShowTheSame(grey.colRange(0, grey.cols / 2), grey.colRange(grey.cols / 2, grey.cols))) {
    return Split::kSideBySide;
  }
  const bool is_stacked =
      HasSeamDownTheMiddle(grey.t()) &&
      ShowTheSame(grey.rowRange(0, grey.rows / 2), grey.rowRange(grey.rows / 2, grey.rows));
  return is_stacked ? Split::kStacked : Split::kNone;
}

}  // namespace flowslam
