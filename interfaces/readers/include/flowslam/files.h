#pragma once

#include <filesystem>
#include <opencv2/core/mat.hpp>
#include <string>
#include <vector>

namespace flowslam {

/// The extension of a path in lower case, with its dot.
std::string Extension(const std::filesystem::path& path);

/// The files of a folder with one of `extensions`, in natural order (1, 2, 10), but for hidden
/// ones.
std::vector<std::filesystem::path> ListFiles(const std::filesystem::path& folder,
                                             const std::vector<std::string>& extensions);

struct FlowFile {
  cv::Mat2f flow;  ///< Zero where not valid.
  cv::Mat1b valid;
};

/// Reads Middlebury's .flo or KITTI's 16-bit PNG. Throws InputError.
FlowFile ReadFlowFile(const std::filesystem::path& file);

/// Reads a colour PFM image whose channels, in file order, are xx, xy and yy in px^2.
cv::Mat3f ReadCovarianceFile(const std::filesystem::path& file);

}  // namespace flowslam
