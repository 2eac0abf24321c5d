#include "tests/fuzz/map_fuzzing.h"

#include "plugins/lib/loop_closing/memory_format.h"
#include "saved_map/saved_map.h"

namespace {

using namespace flowslam;

SavedMap SoundMap() {
  const Camera camera{48, 48, 50, 50, 24, 24};
  Keyframe keyframe{.frame = {.grey = cv::Mat1b(48, 48, 100), .mask = cv::Mat1b(48, 48, 255)},
                    .depth = DepthMap::Unknown(Grid::Over({48, 48}, 4))};
  keyframe.camera = camera;
  keyframe.depth.inverse_depth = 0.5F;
  keyframe.depth.variance = 1e-6F;
  DenseMatches matches;
  matches.reference = keyframe.frame;
  matches.valid = cv::Mat1b(keyframe.depth.grid.Size(), 255);
  const loop_closing::Corner corner{.inverse_depth = 1};
  return {
      .keyframes = {{0, 0, Similarity()}},
      .views = {{PackDepthView(0, matches, keyframe.depth, 0.03).value(), {camera}, {}}},
      .loop_memory = {loop_closing::EncodeMemory(
          {loop_closing::Store(keyframe, loop_closing::Thumbnail(keyframe.frame), {corner})}, {})}};
}

/// Each three bytes are a place and the byte to put there.
void Edit(std::span<std::uint8_t> bytes, const std::string& edits) {
  const auto byte_at = [&](std::size_t at) { return static_cast<std::uint8_t>(edits[at]); };
  for (std::size_t at = 0; at + 2 < edits.size(); at += 3)
    bytes[(byte_at(at) * 256U + byte_at(at + 1)) % bytes.size()] = byte_at(at + 2);
}

template <typename Value>
void EditValue(Value& value, const std::string& edits) {
  Edit({reinterpret_cast<std::uint8_t*>(&value), sizeof value}, edits);
}

cv::Mat1b Edited(const cv::Mat1b& bytes, const std::string& edits) {
  cv::Mat1b copy = bytes.clone();
  Edit({copy.data, copy.total()}, edits);
  return copy;
}

}  // namespace

void ReadChangedMap(const std::string& edits, int choice, const std::filesystem::path& file) {
  static const SavedMap sound = SoundMap();
  SavedMap map = sound;
  DepthView& view = map.views[0].view;
  if (choice == 0) map.loop_memory.bytes = {edits.begin(), edits.end()};
  if (choice == 1) Edit(map.loop_memory.bytes, edits);
  if (choice == 2) view.depth_png = Edited(view.depth_png, edits);
  if (choice == 3) view.colour_jpeg = Edited(view.colour_jpeg, edits);
  if (choice == 4) EditValue(map.views[0].lens.camera.width, edits);
  if (choice == 5) EditValue(view.grid, edits);
  if (choice > 1) {
    WriteMap(file, map);
    map = ReadMap(file);
  }
  for (const loop_closing::StoredKeyframe& stored :
       loop_closing::DecodeMemory(map.loop_memory.bytes)) {
    if (stored.Restore().frame.grey.empty()) std::abort();
  }
}
