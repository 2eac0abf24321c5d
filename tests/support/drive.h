// Short rendered drives, and ways to spoil them.
#pragma once

#include <functional>

#include "flowslam/run.h"
#include "scenes/scenes.h"

namespace flowslam::testing {

/// How a camera sits on its vehicle. A positive pitch is upwards, and a positive yaw to the right.
struct Mount {
  double height_m = kVehicleCameraHeightM;
  double roll_deg = 0;
  double pitch_deg = 0;
  double yaw_deg = 0;
};

/// A stretch of the street scene, at a small size.
struct StreetDrive {
  /// `pace` is in frames of the street for each frame of the drive.
  StreetDrive(int first_frame, int count, const Mount& mount = {}, double pace = 1,
              const std::function<void(Scene&)>& change = {});

  /// Writes the frames and the calibration, but not the truth, and runs on them. Any preset but
  /// `default` is given the height.
  RunLog Run(const std::vector<std::string>& settings = {},
             const std::string& preset = "kitti") const;
  /// The largest error of a position, as a share of the path's length. An arbitrary scale is first
  /// brought to that length.
  double Error(const FinalResult& result) const;

  Scene scene;
  double height_m;
  Camera calibration;  ///< What the run is told.
  std::vector<cv::Mat1b> frames;
};

inline constexpr std::array kSpoilers{"overlay", "occluder", "lens", "mounting", "noise"};

/// A drive round a corner, spoilt in one of those ways, to a degree that the seed chooses.
StreetDrive SpoiltDrive(const std::string& spoiler, int seed);

}  // namespace flowslam::testing
