// An interlaced picture weaves two moments together: one in its even rows, and one in its odd.
#pragma once

#include <opencv2/core/mat.hpp>

namespace flowslam {

enum class Field { kTop, kBottom };

/// Whether its rows are more like their second neighbours than their first, as when the camera
/// moved between the fields.
bool IsCombed(const cv::Mat& image);

/// The picture at that field's moment. The other rows are interpolated.
cv::Mat FromOneField(const cv::Mat& image, Field field);

}  // namespace flowslam
