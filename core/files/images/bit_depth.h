#pragma once

#include <opencv2/core/mat.hpp>

namespace flowslam {

/// Brings a sequence of images to 8 bits. Cameras store 10 to 14 bits in 16, and a thermal one may
/// use a few hundred values far from 0, which are then stretched. The same values stay black and
/// white for as long as they suit the images, so that the brightness does not flicker.
class BitDepthReducer {
 public:
  cv::Mat operator()(const cv::Mat& image);

  struct Interval {
    double low = 0;
    double high = 0;

    double Width() const { return high - low; }
  };

 private:
  Interval window_;  ///< From black to white.
};

}  // namespace flowslam
