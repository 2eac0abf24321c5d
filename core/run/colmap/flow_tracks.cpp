#include "colmap/flow_tracks.h"

#include <set>

namespace flowslam {
namespace {

/// The flow between four nodes, from those that are valid, if they lie on one surface.
std::optional<cv::Point2f> FlowAt(const DenseMatches& matches, const cv::Point2f& pixel) {
  constexpr float kLeastWeight = 0.4F;
  const Grid& grid = matches.grid;
  const Eigen::Vector2f at = grid.Node({pixel.x, pixel.y}).cast<float>();
  cv::Vec2f sum;
  float weights = 0;
  for (int corner = 0; corner < 4; ++corner) {
    const cv::Point node(cvFloor(at.x()) + corner % 2, cvFloor(at.y()) + corner / 2);
    const float weight = (1 - (at - Eigen::Vector2f(node.x, node.y)).array().abs()).prod();
    if (weight == 0 || !cv::Rect({}, grid.Size()).contains(node) || matches.valid(node) == 0) {
      continue;
    }
    if (weights > 0 && cv::norm(matches.flow(node) - sum / weights) > grid.stride_px / 2.0)
      return {};
    sum += weight * matches.flow(node);
    weights += weight;
  }
  if (weights < kLeastWeight) return {};
  return cv::Point2f(sum / weights);
}

}  // namespace

void FlowTracker::Follow(int keyframe, const DenseMatches& matches) {
  // The errors of the steps add up along a track.
  constexpr int kMaxLength = 8;
  std::erase_if(alive_, [&](std::size_t index) {
    const FlowTrack& track = tracks_[index];
    const auto length = std::ssize(track.pixels);
    return length == kMaxLength || track.first_keyframe + length - 1 != keyframe;
  });
  StartTracks(keyframe, matches);
  for (const std::size_t index : alive_) {
    std::vector<cv::Point2f>& pixels = tracks_[index].pixels;
    if (const auto flow = FlowAt(matches, pixels.back())) pixels.push_back(pixels.back() + *flow);
  }
}

/// Starts a new track in each tile that has none.
void FlowTracker::StartTracks(int keyframe, const DenseMatches& matches) {
  constexpr double kTiles = 1500;
  const Grid& grid = matches.grid;
  const double side = std::sqrt(grid.Count() / kTiles);
  const auto tile = [&](const cv::Point2f& pixel) {
    return std::pair(cvFloor(pixel.x / (side * grid.stride_px)),
                     cvFloor(pixel.y / (side * grid.stride_px)));
  };
  std::set<std::pair<int, int>> taken;
  for (const std::size_t index : alive_) taken.insert(tile(tracks_[index].pixels.back()));
  const Frame& frame = matches.reference;
  for (const cv::Point node : matches.BestNodeOfEachTile(side)) {
    const cv::Point pixel = grid.Point(node.x, node.y);
    if (taken.contains(tile(pixel))) continue;
    alive_.push_back(tracks_.size());
    tracks_.push_back(
        {keyframe,
         {pixel},
         frame.colour.empty() ? cv::Vec3b::all(frame.grey(pixel)) : frame.colour(pixel)});
  }
}

}  // namespace flowslam
