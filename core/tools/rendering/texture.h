#pragma once

#include <opencv2/core.hpp>
#include <vector>

namespace flowslam {

/// A square grey texture that repeats, with a mipmap.
class Texture {
 public:
  static constexpr int kSide = 512;

  explicit Texture(const cv::Mat1f& texels);

  /// The mean over a pixel's footprint, whose sides are `step_x` and `step_y` texels.
  float Sample(cv::Point2f at, cv::Point2f step_x, cv::Point2f step_y) const;

 private:
  float Bilinear(int level, cv::Point2f at) const;

  std::vector<cv::Mat1f> levels_;
};

/// Noise with detail at every scale. A higher `roughness`, up to 1, gives the fine scales more.
cv::Mat1f FractalNoise(cv::RNG& random, double roughness, double mean, double deviation);

/// A wall with a regular grid of windows.
cv::Mat1f Facade(cv::RNG& random);

/// Noise with blotches, for leaves and the forest floor.
cv::Mat1f Leaves(cv::RNG& random);

/// One plain tile, with its joints.
cv::Mat1f Tile();

/// Four shelves of books.
cv::Mat1f Books(cv::RNG& random);

/// Shapes of many sizes, for a picture or a package.
cv::Mat1f Print(cv::RNG& random);

}  // namespace flowslam
