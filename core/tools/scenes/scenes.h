#pragma once

#include <string>
#include "flowslam/simulation.h"
#include "rendering/scene.h"

namespace flowslam {

/// The camera height of the two road scenes, which is the `kitti` preset's.
inline constexpr double kVehicleCameraHeightM = 1.66;

// Each variation of these three has the same path, and its own textures, buildings, trees and cars.

/// A closed loop round a block, with a stop. It goes on a little past its last lap.
Scene MakeStreet(int laps, int variation = 1);
/// 2.7 m a frame between repetitive barriers, among other cars.
Scene MakeHighway(int variation = 1);
/// A drone among trees, which climbs, hovers and yaws on the spot.
Scene MakeForest(int variation = 1);

/// What makes a walk through the room hard. The variations have each in turn.
enum class Hazard {
  kNone,
  kBareWall,
  kOnlyEdges,
  kPanOnTheSpot,
  kWhipPan,
  kCoveredLens,
  kEveryFifth,
  kEveryTenth
};
inline constexpr std::array kHazardNames{
    "a plain walk", "a bare wall",    "only straight edges", "a pan on the spot",
    "a whip pan",   "a covered lens", "every 5th frame",     "every 10th frame"};

inline Hazard HazardOf(int variation) {
  return static_cast<Hazard>((variation - 1) % kHazardNames.size());
}

/// A hand-held walk through a furnished room, with blur, a rolling shutter and noise. Each
/// variation has its own room, path and camera.
Scene MakeRoom(int variation = 1);

/// Throws InputError for an unknown name.
Scene MakeScene(const std::string& name, int laps = 1, int variation = 1);

}  // namespace flowslam
