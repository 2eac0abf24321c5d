#include "tracking/local_map.h"

#include "flowslam/linear_algebra.h"

namespace flowslam {

void Host::SetDepth(DepthMap better) {
  depth = std::move(better);
  inverse_depth = depth.MedianInverseDepth();
  near_inverse_depth = depth.InverseDepthQuantile(0.9);
}

std::optional<Eigen::Vector2d> Host::PixelOf(cv::Point point, const Grid& grid,
                                             const Camera& camera,
                                             const Eigen::Isometry3d& camera_from_host) const {
  constexpr double kMaxSizeChange = 1.8;
  const Eigen::Vector3d moved =
      camera_from_host.linear() * camera.Ray(grid.Pixel(point.x, point.y)) +
      (HasDepthAt(depth, point) ? depth.inverse_depth(point) : inverse_depth) *
          camera_from_host.translation();
  const Eigen::Vector2d pixel = camera.Project(moved);
  const bool in_view =
      cv::Rect2d(0, 0, camera.width, camera.height).contains(cv::Point2d(pixel.x(), pixel.y()));
  if (!in_view || moved.z() > kMaxSizeChange || moved.z() < 1 / kMaxSizeChange) return {};
  return pixel;
}

LocalMap::LocalMap(const OdometryOptions& options, const Grid& grid)
    : capacity_(options.local_keyframes),
      // Where every frame is matched densely, the points still measure the overlap.
      points_(options.sparse_points > 0 ? options.sparse_points : OdometryOptions().sparse_points),
      grid_(grid) {}

std::vector<Host*> LocalMap::NearestTo(const Eigen::Isometry3d& world_from_camera,
                                       std::size_t count) {
  std::vector<Host*> nearest;
  for (Host& host : hosts_) nearest.push_back(&host);
  std::ranges::stable_sort(nearest, std::less(), [&](const Host* host) {
    const Similarity host_from_camera =
        host->world_from_camera.Inverse() * Similarity{world_from_camera};
    return host == &Reference() ? -1 : ViewChangeRad(host_from_camera.rigid, host->inverse_depth);
  });
  nearest.resize(std::min(nearest.size(), count));
  return nearest;
}

Host LocalMap::Describe(const PreparedFrame& frame, const DepthMap& depth) const {
  Host host{.frame = frame,
            .points = NodesToTrack(frame.frame, depth, grid_, points_),
            .sharpness = Sharpness(frame.frame.grey) + 1e-9};
  host.SetDepth(depth);
  return host;
}

Host LocalMap::HostOf(const NewKeyframe& keyframe) const {
  Host host = Describe(keyframe.frame, keyframe.depth);
  host.node = static_cast<int>(drift_variances_.size());
  host.plane_variance = keyframe.plane_variance;
  host.turn_per_frame = keyframe.velocity.turn;
  host.measured_depth = keyframe.measured_depth;
  if (Empty()) return host;
  host.world_from_camera.rigid =
      Reference().world_from_camera.rigid * keyframe.step.second_from_first.inverse();
  if (keyframe.after_break) return host;
  const std::optional<PoseEdge>& link = keyframe.link;
  const Matrix6d covariance =
      link ? Matrix6d(InvertSemiDefinite(link->information)) : keyframe.step.covariance;
  host.drift_variance = drift_variances_[link ? link->first : Reference().node] +
                        ScaleCovariance(covariance, host.inverse_depth).trace() / 3;
  return host;
}

Host LocalMap::HostOf(const RecalledKeyframe& keyframe) const {
  Host host = Describe({keyframe.frame}, keyframe.depth);
  host.node = keyframe.node;
  host.is_prepared = false;
  host.world_from_camera = Reference().world_from_camera * keyframe.latest_from_camera;
  host.drift_variance = drift_variances_.at(keyframe.node);
  return host;
}

void LocalMap::Add(const NewKeyframe& keyframe) {
  Host latest = HostOf(keyframe);
  drift_variances_.push_back(latest.drift_variance);
  if (keyframe.after_break) hosts_.clear();
  if (!Empty()) {
    Reference().SetDepth(keyframe.previous_depth);
    // The earlier keyframes take the new unit.
    const Similarity pivot{Reference().world_from_camera.rigid};
    const Similarity stretch =
        pivot * Similarity{.scale = std::exp(-keyframe.scale.change.mean)} * pivot.Inverse();
    for (Host& host : hosts_) {
      host.world_from_camera = stretch * host.world_from_camera;
      host.frame.prepared = {};
      host.frame.frame.colour.release();
      host.is_prepared = false;
    }
  }
  hosts_.push_back(std::move(latest));
  while (std::ssize(hosts_) > capacity_) ForgetMostRedundant();
}

/// That is the one whose view is most like those of later ones. A host that is far from the
/// reference counts as more redundant, or a camera that travels would keep its first view for ever.
void LocalMap::ForgetMostRedundant() {
  constexpr int kAlwaysKept = 3;
  const auto view_change = [](const Host& from, const Host& to) {
    const Similarity from_to = from.world_from_camera.Inverse() * to.world_from_camera;
    return Eigen::Array2d(VectorFromRotation(from_to.rigid.linear()).norm(),
                          from_to.rigid.translation().norm() * from.inverse_depth);
  };
  auto worst = hosts_.begin();
  double least_worth = INFINITY;
  for (auto host = hosts_.begin(); std::distance(host, hosts_.end()) > kAlwaysKept; ++host) {
    double novelty = INFINITY;
    for (auto later = std::next(host); later != hosts_.end(); ++later)
      novelty = std::min(novelty, view_change(*host, *later).sum());
    const double worth = (host->inverse_depth > 0 ? novelty : novelty / 4) /
                         (1 + std::pow(view_change(*host, Reference())[1], 4));
    if (worth < least_worth) std::tie(worst, least_worth) = std::pair(host, worth);
  }
  hosts_.erase(worst);
}

void LocalMap::ApplyRefinement(const RefineResult& refined) {
  const std::vector<Similarity>& poses = refined.world_from_node;
  if (poses.empty()) return;
  const int first_node = Reference().node + 1 - static_cast<int>(poses.size());
  const Similarity world_from_refined = Reference().world_from_camera * poses.back().Inverse();
  // Those before the Refiner's window move with the earliest that is in it.
  Similarity move;
  for (auto host = std::next(hosts_.rbegin()); host != hosts_.rend(); ++host) {
    if (host->node >= first_node)
      move =
          world_from_refined * poses[host->node - first_node] * host->world_from_camera.Inverse();
    host->world_from_camera = move * host->world_from_camera;
    host->world_from_camera.rigid.linear() =
        NearestRotation(host->world_from_camera.rigid.linear());
  }
}

}  // namespace flowslam
