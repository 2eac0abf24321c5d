#include "report/report_samples.h"

#include <opencv2/imgproc.hpp>

#include "flowslam/pictures.h"

namespace flowslam {
namespace {

constexpr int kReportSamples = 3;

}  // namespace

/// In the middle of each third of the run. If its length is not known, whenever that has doubled.
bool ReportSamples::IsDue(int expected) const {
  if (expected == 0) return samples_.empty() || offered_ >= 2 * samples_.back().position;
  const auto taken = std::ssize(samples_);
  return taken < kReportSamples && offered_ >= (taken + 0.5) * expected / kReportSamples;
}

void ReportSamples::Offer(const Frame& frame, const FrameResult& result, int expected) {
  ++offered_;
  // A keyframe, unless the run is about to end with none.
  const bool suits =
      result.status == FrameStatus::kTracked || (offered_ == expected && !frame.grey.empty());
  if (!suits || !IsDue(expected)) return;
  samples_.push_back({offered_, frame, result});
  if (samples_.size() > kReportSamples) samples_.pop_front();
}

std::vector<int> ReportSamples::FrameIndices() const {
  std::vector<int> indices;
  for (const Sample& sample : samples_) indices.push_back(sample.frame.index);
  return indices;
}

std::vector<cv::Mat3b> ReportSamples::Draw() const {
  constexpr double kWidthPx = 1400;
  std::vector<cv::Mat3b> pictures;
  for (const Sample& sample : samples_) {
    const cv::Mat3b panels = DrawPanels(sample.frame, sample.result);
    const double shrink = std::min(1.0, kWidthPx / panels.cols);
    cv::resize(panels, pictures.emplace_back(), {}, shrink, shrink, cv::INTER_AREA);
  }
  return pictures;
}

}  // namespace flowslam
