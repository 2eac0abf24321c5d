#pragma once

#include <string>
#include <vector>

#include "flowslam/geometry.h"

namespace flowslam {

enum class Lens { kRadialTangential, kEquidistant };

/// A camera and its distortion, for the frames as they are stored.
struct Calibration {
  std::string source;  ///< The file or whatever else it came from, for messages.
  Camera camera;       ///< Its size is 0 if the file gives none.
  Lens lens = Lens::kRadialTangential;
  std::vector<double> distortion;     ///< In OpenCV's order. Empty if there is none.
  bool estimated = false;             ///< Whether it was found from the footage.
  std::string format;                 ///< Of its file, and the part of it that was read.
  std::vector<std::string> warnings;  ///< What its file leaves open, or holds and was not used.

  /// Across the frames' width, through the centre, and with the distortion left out.
  double FieldOfViewDeg() const;
};

}  // namespace flowslam
