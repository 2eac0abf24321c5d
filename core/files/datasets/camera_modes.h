// The formats, sizes and rates that a Video4Linux camera offers.
#pragma once

#include <filesystem>
#include <opencv2/core/types.hpp>
#include <optional>
#include <vector>

namespace flowslam {

struct CameraMode {
  std::string format;  ///< Its four letters, such as YUYV or MJPG.
  cv::Size size;
  double fps = 0;  ///< 0 if it is unknown.
};

std::string Describe(const CameraMode& mode);

/// Those whose format can be read. Where any size is allowed, it is the one nearest to `wanted`.
std::vector<CameraMode> ListCameraModes(const std::filesystem::path& device, cv::Size wanted);

/// Among the modes of the wanted format and the nearest size: the nearest rate, or without a wanted
/// rate the quickest. Of two alike, the one that is not compressed.
std::optional<CameraMode> ChooseCameraMode(const std::vector<CameraMode>& modes,
                                           const CameraMode& wanted);

}  // namespace flowslam
