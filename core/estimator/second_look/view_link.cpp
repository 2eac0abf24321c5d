#include "second_look/view_link.h"

#include "contracts/flow.h"
#include "flowslam/depth_fusion.h"
#include "matching/loop_matcher.h"
#include "matching/pose_by_sampling.h"
#include "matching/pose_fit.h"
#include "matching/warp.h"

namespace flowslam {

std::optional<ViewLink> ViewLinker::Link(const DepthPicture& first, const DepthPicture& second,
                                         const ViewWarp& warp) const {
  StageTimes untimed;
  const PreparedFrame prepared = checked::Prepare(stages_, first.frame);
  const DenseMatches rough =
      MatchThroughWarp(stages_, prepared, second.frame, grid_, warp.second_from_first, {}, untimed);
  const auto [pose, link] = Verify(first, second, rough);
  if (!pose || (link && link->IsSure())) return link;
  // A warp fits one plane. The depth now predicts the rest of the scene too.
  std::optional<ViewLink> again =
      Verify(first, second, MatchFromPose(prepared, first.depth, second.frame, *pose)).link;
  return again && (!link || again->inliers > link->inliers) ? again : link;
}

std::optional<ViewLink> ViewLinker::Link(const DepthPicture& first, const DepthPicture& second,
                                         const Eigen::Isometry3d& second_from_first) const {
  const PreparedFrame prepared = checked::Prepare(stages_, first.frame);
  return Verify(first, second,
                MatchFromPose(prepared, first.depth, second.frame, second_from_first))
      .link;
}

DenseMatches ViewLinker::MatchFromPose(const PreparedFrame& first, const DepthMap& depth,
                                       const Frame& second,
                                       const Eigen::Isometry3d& second_from_first) const {
  StageTimes untimed;
  return MatchAsPredicted(stages_, first, checked::Prepare(stages_, second), grid_, camera_,
                          PredictFlow(depth, grid_, camera_, second_from_first), untimed);
}

ViewLinker::Attempt ViewLinker::Verify(const DepthPicture& first, const DepthPicture& second,
                                       const DenseMatches& dense) const {
  constexpr double kLeastInlierShare = 0.6;
  constexpr double kLeastMatchedShare = 0.3;
  const std::vector<Match> matches = SelectMatches(dense, max_matches_);
  const std::optional<Eigen::Isometry3d> start = PoseBySampling(matches, first.depth, camera_);
  if (!start) return {};
  HostMatches host;
  for (const Match& match : matches) host.matches.push_back(WithDepth(match, first.depth, camera_));
  const PoseFit fit = FitPose(std::span(&host, 1), {*start}, {*start});
  const Eigen::Isometry3d& pose = fit.second_from_first;
  const double matched_share =
      MatchedShareOfOverlap(dense, first.depth, camera_, pose, second.frame);
  if (fit.inliers[0] < kLeastInlierShare * static_cast<double>(matches.size()) ||
      matched_share < kLeastMatchedShare)
    return {start};

  ViewLink link{EdgeOfPose(matches, first.depth, camera_, pose), {}, fit.inliers[0], matched_share};
  const DepthMap seen =
      PropagateDepth(FuseDepth(first.depth, Triangulate(dense, camera_, pose)), camera_, pose);
  if (second.depth.MedianInverseDepth() == 0) {
    link.depth = seen;
  } else if (!AddChangeOfUnit(seen, second.depth, link.edge) && !link.IsSure()) {
    // For a sure link, it is the second view's own depth that is wrong.
    return {start};
  }
  return {start, link};
}

}  // namespace flowslam
