#pragma once

#include <filesystem>

#include "flowslam/loop_closer.h"
#include "flowslam/results.h"
#include "model/depth_view.h"

namespace flowslam {

inline constexpr int kMapVersion = 3;

struct MapKeyframe {
  int frame = 0;  ///< Its index in the run that made it.
  int segment = 0;
  /// Its scale is that of the depth that the LoopCloser and the views hold. Absent for a keyframe
  /// that never joined the map, and only keeps its number taken.
  std::optional<Similarity> map_from_camera;
};

/// All that a later run needs to find the camera, and to go on with the dense model.
struct SavedMap {
  bool metric = false;
  std::vector<MapKeyframe> keyframes;  ///< One for each node, as the LoopCloser numbers them.
  std::vector<PlacedView> views;
  std::string loop_plugin;
  LoopMemory loop_memory;
  std::optional<Eigen::Vector3d> up = {};  ///< These two are as in FinalResult.
  std::optional<Georeference> georeference = {};
};

/// Throws InputError if no map can be kept at this path.
void RequireUsableMapPath(const std::filesystem::path& file);

/// Throws InputError for a file that is no map, is damaged, or is of a newer version.
SavedMap ReadMap(const std::filesystem::path& file);

/// Replaces the file in one step, once the new one is whole and on the disk.
void WriteMap(const std::filesystem::path& file, const SavedMap& map);

}  // namespace flowslam
