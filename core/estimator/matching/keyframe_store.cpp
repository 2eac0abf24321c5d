#include "matching/keyframe_store.h"

#include <fmt/core.h>

#include "contracts/flow.h"
#include "contracts/refine.h"
#include "flowslam/depth_fusion.h"
#include "matching/matching.h"

namespace flowslam {
namespace {

// A prepared frame takes several megabytes.
constexpr int kLatestKeyframes = 6;
constexpr std::size_t kUnpackedKeyframes = 4;
constexpr int kJpegQuality = 90;

}  // namespace

void KeyframeStore::Add(int node, const PreparedFrame& frame, const DepthMap& depth) {
  latest_[node] = {frame, depth};
  if (const auto old = latest_.extract(node - kLatestKeyframes)) {
    const Frame& image = old.mapped().frame.frame;
    packed_[old.key()] = {{image.index, image.time_s, {}, {}, image.mask},
                          PackView(image.grey, old.mapped().depth, kJpegQuality)};
  }
}

void KeyframeStore::ImproveDepth(int node, const DepthMap& depth) {
  if (latest_.contains(node) && !depth.Empty()) latest_[node].depth = depth;
}

void KeyframeStore::Forget(int node) {
  latest_.erase(node);
  packed_.erase(node);
  std::erase_if(unpacked_, [&](const UnpackedEntry& unpacked) { return unpacked.node == node; });
}

DenseMatches KeyframeStore::Match(const MatchQuery& query) {
  checked::CheckQuery(query, grid_);
  const bool guided = query.tolerance_px > 0;
  const Entry first = Fetch(query.first, guided);
  const Entry second = Fetch(query.second, guided);
  DepthMap depth = first.depth.Empty() ? DepthMap::Unknown(grid_) : first.depth.Scaled(1);
  if (!query.depth.Empty()) depth.Overwrite(query.depth);
  StageTimes untimed;
  return MatchFrames(stages_, first.frame, second.frame, grid_, camera_,
                     {PredictFlow(depth, grid_, camera_, query.second_from_first), query.wanted,
                      query.tolerance_px},
                     untimed);
}

KeyframeStore::Entry KeyframeStore::Fetch(int node, bool guided) {
  if (latest_.contains(node)) return latest_.at(node);
  if (!packed_.contains(node)) {
    throw ContractViolation(
        "nodes", fmt::format("it asks for node {}, which it forgot or which does not exist", node));
  }
  for (const UnpackedEntry& unpacked : unpacked_) {
    if (unpacked.node == node && unpacked.guided == guided) return unpacked.entry;
  }
  auto [frame, view] = packed_.at(node);
  frame.grey = view.Grey();
  if (unpacked_.size() == kUnpackedKeyframes) unpacked_.pop_front();
  unpacked_.push_back(
      {node, guided, {checked::Prepare(stages_, frame, guided), view.Depth().OnGrid(grid_)}});
  return unpacked_.back().entry;
}

}  // namespace flowslam
