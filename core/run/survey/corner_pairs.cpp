#include "survey/corner_pairs.h"

#include <tbb/parallel_for.h>

#include <opencv2/imgproc.hpp>
#include <opencv2/video/tracking.hpp>

namespace flowslam {
namespace {

constexpr std::size_t kLeastPairedCorners = 25;

/// Keeps the corners that come back to their place when they are followed there and back.
CornerPair FollowedInto(const CornerPair& pair, const cv::Mat1b& from, const cv::Mat1b& to) {
  constexpr double kMostGapPx = 0.5;
  constexpr int kLevels = 4;
  const cv::Size patch(13, 13);
  std::vector<cv::Point2f> there;
  std::vector<cv::Point2f> back;
  std::vector<uchar> found;
  std::vector<uchar> found_back;
  cv::calcOpticalFlowPyrLK(from, to, pair.second, there, found, cv::noArray(), patch, kLevels);
  cv::calcOpticalFlowPyrLK(to, from, there, back, found_back, cv::noArray(), patch, kLevels);
  const cv::Rect inside(cv::Point(patch / 2), to.size() - patch);
  CornerPair followed;
  for (std::size_t i = 0; i < there.size(); ++i) {
    if (found[i] == 0 || found_back[i] == 0 || !inside.contains(cv::Point(there[i])) ||
        cv::norm(back[i] - pair.second[i]) > kMostGapPx) {
      continue;
    }
    followed.first.push_back(pair.first[i]);
    followed.second.push_back(there[i]);
  }
  return followed;
}

CornerPair PairFrom(std::span<const Frame> frames, const cv::Mat1b& mask) {
  constexpr int kCorners = 200;
  constexpr std::size_t kMostSteps = 8;
  const cv::Mat1b& first = frames[0].grey;
  CornerPair pair;
  cv::goodFeaturesToTrack(first, pair.first, kCorners, 0.01,
                          std::hypot(first.cols, first.rows) / 60, mask);
  pair.second = pair.first;
  const std::size_t wanted = std::max(kLeastPairedCorners, pair.first.size() / 3);
  std::size_t steps = 0;
  for (; steps < std::min(kMostSteps, frames.size() - 1) && !pair.first.empty(); ++steps) {
    CornerPair further = FollowedInto(pair, frames[steps].grey, frames[steps + 1].grey);
    if (further.first.size() < (steps == 0 ? kLeastPairedCorners : wanted)) break;
    pair = std::move(further);
  }
  return steps > 0 ? pair : CornerPair();
}

}  // namespace

std::vector<CornerPair> PairByCorners(const std::vector<Frame>& frames, const cv::Mat1b& mask) {
  constexpr std::size_t kMostPairs = 20;
  if (frames.size() < 2) return {};
  cv::Mat1b small_mask;
  if (!mask.empty()) cv::resize(mask, small_mask, frames[0].grey.size(), 0, 0, cv::INTER_NEAREST);
  std::vector<CornerPair> pairs(std::min(kMostPairs, frames.size() - 1));
  tbb::parallel_for(std::size_t{0}, pairs.size(), [&](std::size_t i) {
    pairs[i] =
        PairFrom(std::span(frames).subspan(i * (frames.size() - 1) / pairs.size()), small_mask);
  });
  std::erase_if(pairs, [](const CornerPair& pair) { return pair.first.empty(); });
  return pairs;
}

}  // namespace flowslam
