#include "second_look/place_index.h"

#include <map>
#include <opencv2/flann.hpp>

namespace flowslam {

PlaceIndex::PlaceIndex(std::span<const CornerSet* const> views, const std::vector<int>& asked)
    : alike_(views.size()) {
  // A corner is seen in up to about this many views, so the furthest of them shows what chance
  // gives.
  constexpr int kNeighbours = 16;
  constexpr float kMaxSquaredShareOfChance = 0.6F;
  constexpr int kCornersOfView = 400;
  constexpr int kLeastVotes = 4;
  const auto strongest = [&](int view) {
    const cv::Mat1b& all = views[view]->descriptors;
    return all.empty() ? cv::Mat1f()
                       : cv::Mat1f(all.rowRange(0, std::min(all.rows, kCornersOfView)));
  };
  cv::Mat1f descriptors;
  std::vector<int> owners;
  for (int view = 0; view < std::ssize(views); ++view) {
    descriptors.push_back(strongest(view));
    owners.resize(descriptors.rows, view);
  }
  if (descriptors.rows < kNeighbours) return;
  // The trees are drawn from this thread's generator, which is put back as it was.
  const cv::RNG generator = std::exchange(cv::theRNG(), cv::RNG());
  cv::flann::Index index(descriptors, cv::flann::KDTreeIndexParams(2));
  cv::theRNG() = generator;

  for (const int view : asked) {
    if (views[view]->descriptors.empty()) continue;
    cv::Mat1i nearest;
    cv::Mat1f squares;
    index.knnSearch(strongest(view), nearest, squares, kNeighbours, cv::flann::SearchParams(96));
    std::map<int, int> votes;
    for (int row = 0; row < nearest.rows; ++row) {
      for (int k = 0; k < kNeighbours &&
                      squares(row, k) < kMaxSquaredShareOfChance * squares(row, kNeighbours - 1);
           ++k)
        ++votes[owners[nearest(row, k)]];
    }
    votes.erase(view);
    for (const auto& [other, count] : votes) {
      if (count >= kLeastVotes) alike_[view].push_back(other);
    }
    std::ranges::stable_sort(alike_[view], std::greater(), [&](int other) { return votes[other]; });
  }
}

}  // namespace flowslam
