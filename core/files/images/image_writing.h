#pragma once

#include <filesystem>
#include <opencv2/core/mat.hpp>
#include "flowslam/files.h"

namespace flowslam {

/// In the format that the extension names.
std::string EncodeImage(const std::string& extension, const cv::Mat& image, int jpeg_quality = 82);
void WriteImage(const std::filesystem::path& path, const cv::Mat& image);

/// Middlebury's .flo or KITTI's PNG, as ReadFlowFile takes them. Only the PNG stores validity.
void WriteFlowFile(const std::filesystem::path& path, const FlowFile& flow);
void WriteCovarianceFile(const std::filesystem::path& path, const cv::Mat3f& covariance);

}  // namespace flowslam
