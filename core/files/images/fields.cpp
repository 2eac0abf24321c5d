#include "images/fields.h"

#include <opencv2/imgproc.hpp>

namespace flowslam {

bool IsCombed(const cv::Mat& image) {
  // Pure noise has a ratio of 1, and a natural picture one of 0.5 to 0.8.
  constexpr double kLeastRatio = 1.15;
  constexpr int kSampledRows = 40;
  if (image.rows < 3 || image.cols < 3) return false;
  std::array<double, 2> down{};  // To the first neighbour, and to the second.
  std::array<double, 2> across{};
  for (int row = 0; row + 2 < image.rows; row += image.rows / kSampledRows + 1) {
    const cv::Rect strip(0, row, image.cols - 2, 1);
    for (const int step : {1, 2}) {
      down[step - 1] += cv::norm(image(strip), image(strip + cv::Point(0, step)), cv::NORM_L1);
      across[step - 1] += cv::norm(image(strip), image(strip + cv::Point(step, 0)), cv::NORM_L1);
    }
  }
  // A Bayer mosaic alternates along its rows too.
  return down[0] > kLeastRatio * down[1] && across[0] <= kLeastRatio * across[1];
}

cv::Mat FromOneField(const cv::Mat& image, Field field) {
  // The cubic through the four nearest rows of the other parity.
  const cv::Matx<float, 7, 1> weights(-1 / 16.F, 0, 9 / 16.F, 0, 9 / 16.F, 0, -1 / 16.F);
  cv::Mat whole;
  cv::filter2D(image, whole, -1, weights, {-1, -1}, 0,
               cv::BORDER_REFLECT_101 | cv::BORDER_ISOLATED);
  for (int row = field == Field::kTop ? 0 : 1; row < image.rows; row += 2)
    image.row(row).copyTo(whole.row(row));
  return whole;
}

}  // namespace flowslam
