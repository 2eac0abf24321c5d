#include "core/model/flow_tracks.h"

#include <set>

namespace flowslam {
namespace {

/// The flow between four nodes, if they are valid and lie on one surface.
std::optional<cv::Point2f> FlowAt(const DenseMatches& matches, const cv::Point2f& pixel) {
  constexpr double kMaxTwistPx = 0.5;
  const Eigen::Vector2f at = matches.grid.Node({pixel.x, pixel.y}).cast<float>();
  const cv::Rect cell(cvFloor(at.x()), cvFloor(at.y()), 2, 2);
  if ((cell & cv::Rect({}, matches.grid.Size())) != cell ||
      cv::countNonZero(matches.valid(cell)) < 4) {
    return {};
  }
  const cv::Mat2f flow = matches.flow(cell);
  const cv::Vec2f across = flow(0, 1) - flow(0, 0);
  const cv::Vec2f down = flow(1, 0) - flow(0, 0);
  const cv::Vec2f twist = flow(1, 1) - flow(1, 0) - across;
  if (cv::norm(twist) > kMaxTwistPx ||
      std::max(cv::norm(across), cv::norm(down)) > matches.grid.stride_px / 2.0) {
    return {};
  }
  const float x = at.x() - static_cast<float>(cell.x);
  const float y = at.y() - static_cast<float>(cell.y);
  return cv::Point2f(flow(0, 0) + x * across + y * down + x * y * twist);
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

/// One for each tile that has none.
void FlowTracker::StartTracks(int keyframe, const DenseMatches& matches) {
  constexpr double kTiles = 600;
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
    if (taken.contains(tile(pixel)) || !FlowAt(matches, pixel)) continue;
    alive_.push_back(tracks_.size());
    tracks_.push_back(
        {keyframe,
         {pixel},
         frame.colour.empty() ? cv::Vec3b::all(frame.grey(pixel)) : frame.colour(pixel)});
  }
}

}  // namespace flowslam
