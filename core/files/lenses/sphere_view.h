#pragma once

#include <opencv2/core/mat.hpp>

#include "flowslam/calibration.h"

namespace flowslam {

/// A pinhole view that is cut out of the middle of equirectangular pictures, as sharp as they are.
class SphereView {
 public:
  SphereView(cv::Size sphere, double fov_deg);

  const Calibration& Pinhole() const { return pinhole_; }
  cv::Mat Cut(const cv::Mat& sphere) const;

 private:
  Calibration pinhole_;
  cv::Mat2f sources_;
};

}  // namespace flowslam
