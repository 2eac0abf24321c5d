#include "matching/keyframe_store.h"

#include <fmt/format.h>

#include "contracts/flow.h"
#include "contracts/refine.h"
#include "flowslam/depth_fusion.h"
#include "matching/warp.h"

namespace flowslam {
namespace {

// A prepared frame takes several megabytes.
constexpr int kLatestKeyframes = 6;
constexpr std::size_t kUnpackedKeyframes = 4;

}  // namespace

void KeyframeStore::Add(int node, const PreparedFrame& frame, const DepthMap& depth) {
  latest_[node] = {frame, depth};
  forgotten_.resize(node + 1);
  const auto old = latest_.extract(node - kLatestKeyframes);
  if (old && (!forgotten_[old.key()] || places_.contains(old.key()))) {
    packed_[old.key()] = PackFrame(old.mapped().frame.frame, old.mapped().depth);
  }
}

void KeyframeStore::ImproveDepth(int node, const DepthMap& depth) {
  if (latest_.contains(node) && !depth.Empty()) latest_[node].depth = depth;
}

void KeyframeStore::Forget(int node) {
  forgotten_[node] = true;
  if (!keeps_places_) latest_.erase(node);
  if (!places_.contains(node)) packed_.erase(node);
  std::erase_if(unpacked_, [&](const UnpackedEntry& unpacked) { return unpacked.node == node; });
}

void KeyframeStore::KeepAsPlace(int node) {
  if (keeps_places_ && latest_.contains(node)) places_.insert(node);
}

std::pair<Frame, DepthMap> KeyframeStore::PlaceAt(int node) const {
  if (const auto latest = latest_.find(node); latest != latest_.end())
    return {latest->second.frame.frame, latest->second.depth};
  const PackedFrame& packed = packed_.at(node);
  return {packed.Unpacked(), packed.view.Depth().OnGrid(grid_)};
}

DenseMatches KeyframeStore::Match(const MatchQuery& query) {
  checked::CheckQuery(query, grid_);
  const bool guided = query.tolerance_px > 0;
  const Entry first = Fetch(query.first, guided);
  const Entry second = Fetch(query.second, guided);
  DepthMap depth = first.depth.Empty() ? DepthMap::Unknown(grid_) : first.depth.Scaled(1);
  if (!query.depth.Empty()) depth.Overwrite(query.depth);
  StageTimes untimed;
  const cv::Mat2f predicted = PredictFlow(depth, grid_, camera_, query.second_from_first);
  if (!guided)
    return MatchAsPredicted(stages_, first.frame, second.frame, grid_, camera_, predicted, untimed);
  return MatchFrames(stages_, first.frame, second.frame, grid_, camera_,
                     {predicted, query.wanted, query.tolerance_px}, untimed);
}

KeyframeStore::Entry KeyframeStore::Fetch(int node, bool guided) {
  if (node < 0 || node >= std::ssize(forgotten_) || forgotten_[node]) {
    throw ContractViolation(
        "nodes", fmt::format("it asks for node {}, which it forgot or which does not exist", node));
  }
  if (latest_.contains(node)) return latest_.at(node);
  for (const UnpackedEntry& unpacked : unpacked_) {
    if (unpacked.node == node && unpacked.guided == guided) return unpacked.entry;
  }
  const auto [frame, depth] = PlaceAt(node);
  if (unpacked_.size() == kUnpackedKeyframes) unpacked_.pop_front();
  unpacked_.push_back({node, guided, {checked::Prepare(stages_, frame, guided), depth}});
  return unpacked_.back().entry;
}

}  // namespace flowslam
