#include "flowslam/refiner.h"

namespace flowslam {

DepthMap DepthCorrection::Applied(const DepthMap& depth, const Camera& camera) const {
  DepthMap corrected = depth.Scaled(1 / (1 + gain));
  for (int row = 0; row < depth.grid.rows; ++row) {
    for (int col = 0; col < depth.grid.cols; ++col) {
      corrected.inverse_depth(row, col) +=
          static_cast<float>(plane.dot(camera.Ray(depth.grid.Pixel(col, row))));
    }
  }
  return corrected;
}

}  // namespace flowslam
