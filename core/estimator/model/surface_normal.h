#pragma once

#include "flowslam/geometry.h"
#include "flowslam/grid.h"

namespace flowslam {

/// The normal of the plane through the known nodes round one, in the camera's frame and towards it.
/// Nodes that differ from that one by over the share `max_step` for each node between them are on
/// another surface.
Eigen::Vector3d SurfaceNormal(const cv::Mat1f& inverse_depth, const Grid& grid,
                              const Camera& camera, const cv::Point& node, double max_step);

}  // namespace flowslam
