#pragma once

#include <opencv2/core/mat.hpp>

namespace flowslam::scale_cues {

/// Bilinear. The pixels to the right of and below (x, y) must be in the image.
template <typename Pixel>
float Interpolate(const cv::Mat_<Pixel>& image, float x, float y) {
  const int col = static_cast<int>(x);
  const int row = static_cast<int>(y);
  const float across = x - static_cast<float>(col);
  const auto along_row = [&](const Pixel* at) {
    return static_cast<float>(at[0]) + across * static_cast<float>(at[1] - at[0]);
  };
  const float upper = along_row(image[row] + col);
  return upper + (y - static_cast<float>(row)) * (along_row(image[row + 1] + col) - upper);
}

}  // namespace flowslam::scale_cues
