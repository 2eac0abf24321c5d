// A camera tags each photo with how it was held, but a calibration is of the sensor. So all the
// photos of a sequence must be turned alike.
#pragma once

#include <filesystem>
#include <opencv2/core/mat.hpp>
#include <vector>

namespace flowslam {

struct PhotoOrientation {
  int tag = 1;      ///< As in EXIF, where 1 is as stored.
  cv::Size stored;  ///< Of the photos that it is for. Empty if there is no photo.

  cv::Size Turned() const { return tag > 4 ? cv::Size(stored.height, stored.width) : stored; }
};

/// The orientations that the photos' tags offer, the commonest first. The one as stored is always
/// among them.
std::vector<PhotoOrientation> PossibleOrientations(
    const std::vector<std::filesystem::path>& images);

/// As DecodeImage, but a photo of the stored size is turned this way, whatever its own tag says.
cv::Mat DecodePhoto(const std::filesystem::path& file, const PhotoOrientation& orientation);

}  // namespace flowslam
