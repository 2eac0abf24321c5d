#pragma once

#include "calls/stages.h"
#include "flowslam/dense_matches.h"
#include "flowslam/pose_graph.h"
#include "flowslam/prepared_frame.h"
#include "matching/corners.h"

namespace flowslam {

/// A picture, with its depth if it has one.
struct DepthPicture {
  Frame frame;
  DepthMap depth;
};

/// How two pictures of one place stand to each other.
struct ViewLink {
  PoseEdge edge;   ///< From node 0, the first, to node 1.
  DepthMap depth;  ///< Of the second, in the first's unit, if it had none.
  int inliers = 0;
  double matched_share = 0;  ///< Of the overlap.

  bool IsSure() const { return matched_share > 0.5; }
};

/// Dense flow through a warp, or from a predicted motion, decides whether the second picture sees
/// the first one's depth.
class ViewLinker {
 public:
  ViewLinker(Stages& stages, const Camera& camera, const OdometryOptions& options)
      : stages_(stages),
        camera_(camera),
        grid_(options.GridOver({camera.width, camera.height})),
        max_matches_(options.max_matches) {}

  std::optional<ViewLink> Link(const DepthPicture& first, const DepthPicture& second,
                               const ViewWarp& warp) const;
  std::optional<ViewLink> Link(const DepthPicture& first, const DepthPicture& second,
                               const Eigen::Isometry3d& second_from_first) const;

 private:
  struct Attempt {
    std::optional<Eigen::Isometry3d> rough_pose;  ///< There may be one even if there is no link.
    std::optional<ViewLink> link;
  };

  DenseMatches MatchFromPose(const PreparedFrame& first, const DepthMap& depth, const Frame& second,
                             const Eigen::Isometry3d& second_from_first) const;
  Attempt Verify(const DepthPicture& first, const DepthPicture& second,
                 const DenseMatches& dense) const;

  Stages& stages_;
  const Camera camera_;
  const Grid grid_;
  const int max_matches_;
};

}  // namespace flowslam
