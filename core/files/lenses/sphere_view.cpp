#include "lenses/sphere_view.h"

#include <opencv2/imgproc.hpp>

#include "lenses/calibration.h"

namespace flowslam {

SphereView::SphereView(cv::Size sphere, double fov_deg) {
  const Eigen::Array2d px_per_rad(sphere.width / (2 * std::numbers::pi),
                                  sphere.height / std::numbers::pi);
  const int width = 4 * cvCeil(px_per_rad.x() * std::tan(fov_deg / kDegreesPerRadian / 2) / 2);
  pinhole_ =
      PlainLens("the view that is cut out of the sphere", px_per_rad.x(), {{width, 3 * width / 4}});
  sources_.create(pinhole_.camera.height, pinhole_.camera.width);
  for (int y = 0; y < sources_.rows; ++y) {
    for (int x = 0; x < sources_.cols; ++x) {
      const Eigen::Vector3d ray = pinhole_.camera.Ray({x, y}).normalized();
      const Eigen::Array2d offset =
          px_per_rad * Eigen::Array2d(std::atan2(ray.x(), ray.z()), std::asin(ray.y()));
      sources_(y, x) =
          cv::Vec2d((sphere.width - 1) / 2.0 + offset.x(), (sphere.height - 1) / 2.0 + offset.y());
    }
  }
}

cv::Mat SphereView::Cut(const cv::Mat& sphere) const {
  cv::Mat view;
  cv::remap(sphere, view, sources_, {}, cv::INTER_CUBIC);
  return view;
}

}  // namespace flowslam
