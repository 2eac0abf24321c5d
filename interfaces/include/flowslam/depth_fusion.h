// Dense depth: triangulation, fusion and propagation (section V).
#pragma once

#include "flowslam/dense_matches.h"
#include "flowslam/depth_map.h"

namespace flowslam {

/// The first frame's depth at each valid match that lies on its epipolar line.
DepthMap Triangulate(const DenseMatches& matches, const Camera& camera,
                     const Eigen::Isometry3d& second_from_first);

/// The product of the two Gaussians where they agree, and the measurement where they do not. Both
/// are of one frame, and either may be empty. The result is on the measurement's grid.
DepthMap FuseDepth(const DepthMap& prior, const DepthMap& measured);

/// The same surfaces as the second camera sees them.
DepthMap PropagateDepth(const DepthMap& depth, const Camera& camera,
                        const Eigen::Isometry3d& second_from_first);

/// An inverse depth for every node. The less certain a node is, the more it takes its
/// surroundings'.
cv::Mat1f FilledInverseDepth(const DepthMap& depth);

/// The flow of a static scene. Where the depth is unknown, that of the row's neighbours stands in.
cv::Mat2f PredictFlow(const DepthMap& depth, const Grid& grid, const Camera& camera,
                      const Eigen::Isometry3d& second_from_first);

}  // namespace flowslam
