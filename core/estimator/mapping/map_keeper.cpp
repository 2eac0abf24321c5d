#include "mapping/map_keeper.h"

#include <fmt/format.h>

#include "contracts/loop.h"
#include "model/dense_model.h"

namespace flowslam {
namespace {

std::string NoMemoryReason(const Stages& stages) {
  return fmt::format(
      "the loop plugin {} keeps no map as it is set up; use the loop settings of `default`",
      stages.NameOf<LoopCloser>());
}

}  // namespace

void MapKeeper::KeepView(const NewKeyframe& next) {
  const std::vector<Node>& nodes = history_.Nodes();
  const DepthMap measured = std::exchange(measured_depth_, next.measured_depth);
  if (nodes.empty() || nodes.back().revisit || options_.map_points == 0) return;
  // A node counts if the flow or the DepthSource has just seen it.
  DenseMatches seen = next.matches;
  if (!measured.Empty() && !seen.valid.empty())
    seen.valid = cv::Mat1b(seen.valid | (measured.variance < DepthMap::kUnknown));
  const auto view =
      PackDepthView(static_cast<int>(nodes.size()) - 1, seen,
                    next.previous_depth.Scaled(nodes.back().live_unit), options_.map_max_sigma);
  if (view) views_.push_back(*view);
}

std::vector<PlacedView> MapKeeper::ViewsOfPiece(const FinalResult& result, int piece) const {
  std::vector<PlacedView> views;
  if (piece == 0 && history_.LoadedMap() != nullptr) views = history_.LoadedMap()->views;
  for (const DepthView& view : views_) {
    if (view.node >= std::ssize(result.keyframes)) break;
    const FinalKeyframe& keyframe = result.keyframes[view.node];
    if (keyframe.piece != piece) continue;
    const LensEstimate lens = result.lens.value_or(LensEstimate{camera_}).Zoomed(keyframe.zoom);
    views.push_back({RefinedView(view, keyframe.depth_correction, lens, keyframe.velocity), lens,
                     keyframe.world_from_camera});
    views.back().view.node += first_node_;
  }
  return views;
}

FinalResult MapKeeper::WithDenseModel(FinalResult result) const {
  for (int piece = 0; piece <= result.segments; ++piece) {
    FuseViews(ViewsOfPiece(result, piece), options_, piece, result.map);
  }
  return result;
}

void MapKeeper::Load(const std::filesystem::path& file) {
  if (!history_.Frames().empty()) {
    throw InputError(fmt::format(
        "{} cannot be loaded into a pipeline that has had frames; load it before the first",
        file.string()));
  }
  SavedMap map = ReadMap(file);
  try {
    if (map.loop_plugin != stages_.NameOf<LoopCloser>()) {
      throw InputError(
          fmt::format("the loop plugin {0:.80} saved it, and {1} cannot read that; set "
                      "loop.plugin={0:.80}",
                      map.loop_plugin, stages_.NameOf<LoopCloser>()));
    }
    if (!checked::LoadLoopMemory(stages_, map.loop_memory))
      throw InputError(NoMemoryReason(stages_));
  } catch (const InputError& error) {
    throw InputError(fmt::format("{}: {}", file.string(), error.what()));
  }
  map.loop_memory = {};
  first_node_ = static_cast<int>(map.keyframes.size());
  first_segment_ = map.keyframes.empty() ? 0 : map.keyframes.back().segment + 1;
  history_.SetLoadedMap(std::move(map));
}

void MapKeeper::RequireSavable() {
  if (checked::SaveLoopMemory(stages_).bytes.empty()) throw InputError(NoMemoryReason(stages_));
}

void MapKeeper::Save(const std::filesystem::path& file, const FinalResult& result) {
  SavedMap map{.metric = result.metric,
               .views = ViewsOfPiece(result, 0),
               .loop_plugin = stages_.NameOf<LoopCloser>(),
               .up = result.up,
               .georeference = result.georeference};
  if (const SavedMap* loaded = history_.LoadedMap()) {
    map.metric = loaded->metric;
    map.keyframes = loaded->keyframes;
    if (loaded->georeference) map.georeference = loaded->georeference;
  }
  SaveMemoryRequest request;
  for (int node = 0; node < std::ssize(history_.Nodes()); ++node) {
    MapKeyframe& keyframe = map.keyframes.emplace_back(
        MapKeyframe{history_.FrameOf(node), first_segment_ + history_.SegmentOf(node)});
    if (node < std::ssize(result.keyframes) && result.keyframes[node].piece == 0) {
      keyframe.map_from_camera = result.keyframes[node].world_from_camera;
    } else {
      request.left_out.push_back(first_node_ + node);
    }
  }
  map.loop_memory = checked::SaveLoopMemory(stages_, request);
  if (map.loop_memory.bytes.empty()) throw InputError(NoMemoryReason(stages_));
  WriteMap(file, map);
}

}  // namespace flowslam
