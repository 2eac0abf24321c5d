#include "matching/reprojected_keyframe.h"

#include <opencv2/core/eigen.hpp>
#include <opencv2/imgproc.hpp>

namespace flowslam {
namespace {

DepthMap TurnedDepth(const Keyframe& keyframe, const Camera& camera,
                     const Eigen::Matrix3d& turned_from_keyframe, const Grid& grid) {
  // Interpolation makes a thinned map fine enough to be read at the nearest node.
  constexpr int kFineStridePx = 3;
  if (keyframe.depth.Empty()) return {};
  const DepthMap fine =
      keyframe.depth.OnGrid(Grid::Over(keyframe.frame.grey.size(), kFineStridePx));
  DepthMap depth = DepthMap::Unknown(grid);
  for (int row = 0; row < grid.rows; ++row) {
    for (int col = 0; col < grid.cols; ++col) {
      const Eigen::Vector3d ray =
          turned_from_keyframe.transpose() * camera.Ray(grid.Pixel(col, row));
      const auto at =
          ray.z() > 0.01 ? fine.grid.NearestNode(keyframe.camera.Project(ray)) : std::nullopt;
      if (!at) continue;
      const auto stretch = static_cast<float>(ray.z());
      depth.inverse_depth(row, col) = stretch * fine.inverse_depth(*at);
      depth.variance(row, col) = stretch * stretch * fine.variance(*at);
    }
  }
  return depth;
}

}  // namespace

Keyframe SeenThrough(const Keyframe& keyframe, const Camera& camera,
                     const Eigen::Matrix3d& turned_from_keyframe, const Grid& grid) {
  const Frame& frame = keyframe.frame;
  cv::Matx33d homography;
  cv::eigen2cv(
      Eigen::Matrix3d(camera.Matrix() * turned_from_keyframe * keyframe.camera.Matrix().inverse()),
      homography);
  cv::Mat1b source = frame.grey.clone();
  // An image from a longer lens is shrunk, so it is first blurred against aliasing.
  if (const double shrink = keyframe.camera.fx / camera.fx; shrink > 1.2) {
    cv::GaussianBlur(source, source, {}, 0.5 * std::sqrt(shrink * shrink - 1));
  }
  const cv::Size size(camera.width, camera.height);
  Keyframe turned = keyframe;
  turned.camera = camera;
  turned.frame = {.index = frame.index, .time_s = frame.time_s, .start_time_s = frame.start_time_s};
  cv::warpPerspective(source, turned.frame.grey, homography, size, cv::INTER_LINEAR,
                      cv::BORDER_REPLICATE);
  cv::warpPerspective(frame.mask.empty() ? cv::Mat1b(frame.grey.size(), 255) : frame.mask,
                      turned.frame.mask, homography, size, cv::INTER_NEAREST);
  turned.depth = TurnedDepth(keyframe, camera, turned_from_keyframe, grid);
  turned.world_from_camera.linear() *= turned_from_keyframe.transpose();
  return turned;
}

}  // namespace flowslam
