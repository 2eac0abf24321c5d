#include "tests/support/exact_world.h"

#include <opencv2/core.hpp>
#include "contracts/refine.h"

namespace flowslam::testing {
namespace {

const Grid kWorldGrid = Grid::Over({ExactWorld::kCamera.width, ExactWorld::kCamera.height}, 6);

Eigen::Vector3d TurnPerFrame(const ExactWorld& world, int node) {
  const int last = static_cast<int>(world.world_from_camera.size()) - 1;
  return VectorFromRotation((world.world_from_camera[std::min(node + 1, last)].inverse() *
                             world.world_from_camera[std::max(node - 1, 0)])
                                .linear()) /
         2;
}

Eigen::Vector3d TravelPerFrame(const ExactWorld& world, int node) {
  const int before = std::max(node - 1, 0);
  const int after = std::min(node + 1, static_cast<int>(world.world_from_camera.size()) - 1);
  const std::vector<Eigen::Isometry3d>& poses = world.world_from_camera;
  return poses[node].linear().transpose() *
         (poses[after].translation() - poses[before].translation()) / (after - before);
}

/// The pose at the moment when a row was read.
Eigen::Isometry3d WorldFromRow(const ExactWorld& world, int node, double y) {
  const double frames = world.lens.readout * (y / ExactWorld::kCamera.height - 0.5);
  return world.world_from_camera[node] *
         MakePose(RotationFromVector(-frames * TurnPerFrame(world, node)),
                  frames * TravelPerFrame(world, node));
}

/// Where the ray of a grid node meets the box.
Eigen::Vector3d WallPoint(const ExactWorld& world, int node, int index) {
  const Eigen::Vector2d pixel = kWorldGrid.Pixel(index % kWorldGrid.cols, index / kWorldGrid.cols);
  const Eigen::Isometry3d pose = WorldFromRow(world, node, pixel.y());
  const Eigen::Array3d ray = pose.linear() * world.lens.Zoomed(world.zoom(node)).Ray(pixel);
  const Eigen::Array3d reach =
      (world.half_size.array() - ray.sign() * pose.translation().array()) / ray.abs();
  return pose.translation() + reach.minCoeff() * ray.matrix();
}

DepthMap TrueDepth(const ExactWorld& world, int node) {
  DepthMap depth = DepthMap::Unknown(kWorldGrid);
  for (int i = 0; i < kWorldGrid.Count(); ++i) {
    depth.inverse_depth(i) = static_cast<float>(
        1 / (world.world_from_camera[node].inverse() * WallPoint(world, node, i)).z());
    depth.variance(i) = std::pow(0.02F * depth.inverse_depth(i), 2.0F);
  }
  return depth;
}

DenseMatches TrueMatches(const ExactWorld& world, int first, int second) {
  const cv::Size size = kWorldGrid.Size();
  DenseMatches matches{{},
                       kWorldGrid,
                       cv::Mat2f::zeros(size),
                       cv::Mat1b::zeros(size),
                       cv::Mat3f(size, IsotropicInformation(0.1F))};
  cv::RNG random(1000 * first + second + 1);
  for (int i = 0; i < kWorldGrid.Count(); ++i) {
    const Eigen::Vector3d wall = WallPoint(world, first, i);
    Eigen::Vector3d point = world.world_from_camera[second].inverse() * wall;
    if (point.z() < point.head<2>().norm()) continue;
    Eigen::Vector2d pixel(0, ExactWorld::kCamera.cy);
    for (int pass = 0; pass < (world.lens.readout == 0 ? 1 : 4); ++pass) {
      point = WorldFromRow(world, second, pixel.y()).inverse() * wall;
      point.head<2>() *= world.lens.Distortion(point.hnormalized().squaredNorm());
      pixel = world.lens.Zoomed(world.zoom(second)).camera.Project(point);
    }
    const Eigen::Vector2d flow = pixel - kWorldGrid.Pixel(i % size.width, i / size.width);
    matches.flow(i) = cv::Vec2d(flow.x() + random.gaussian(world.noise_px),
                                flow.y() + random.gaussian(world.noise_px));
    matches.valid(i) = cv::Rect2d(0, 0, ExactWorld::kCamera.width, ExactWorld::kCamera.height)
                               .contains(cv::Point2d(pixel.x(), pixel.y()))
                           ? 255
                           : 0;
  }
  if (world.spoil) world.spoil(first, second, matches);
  return matches;
}

}  // namespace

RefinedWorld RefineWorld(const ExactWorld& world, const Config& config) {
  Stages stages(config);
  const MatchService match = [&](const MatchQuery& query) {
    return TrueMatches(world, query.first, query.second);
  };
  const auto stretch = [&](int node) { return std::pow(1 + world.drift_share, node); };
  const Vector6d sigmas = (Vector6d() << 0.005, 0.005, 0.005, 0.002, 0.002, 0.002).finished();

  PoseGraph graph{{Similarity()}};
  graph.correlated_edges = 20;
  RefinedWorld result{{Eigen::Isometry3d::Identity()}, {Eigen::Isometry3d::Identity()}};
  checked::Refine(stages, {{}, ExactWorld::kCamera, {}, {}, {}, {}, match});
  for (int node = 1; node < std::ssize(world.world_from_camera); ++node) {
    const Eigen::Isometry3d step = ScaleTranslation(world.world_from_camera[node - 1].inverse() *
                                                        world.world_from_camera[node],
                                                    stretch(node)) *
                                   PoseFromMotion(world.drift_rad * Vector6d::Unit(4));
    graph.odometry.push_back({node - 1,
                              node,
                              {step},
                              sigmas.cwiseAbs2().cwiseInverse().asDiagonal(),
                              1 / (0.005 * 0.005)});
    result.odometry.push_back(result.odometry.back() * step);
    const std::vector<Similarity> latest =
        checked::Refine(stages,
                        {{node},
                         ExactWorld::kCamera,
                         graph.odometry.back(),
                         TrueMatches(world, node - 1, node),
                         TrueDepth(world, node - 1).Scaled(stretch(node - 1)),
                         world.metric_cues ? std::optional(ScaleCue{2 / stretch(node), 0.02 * 0.02})
                                           : std::nullopt,
                         match,
                         0,
                         TurnPerFrame(world, node),
                         TurnPerFrame(world, node - 1),
                         {},
                         {},
                         {},
                         stretch(node) * TravelPerFrame(world, node),
                         stretch(node - 1) * TravelPerFrame(world, node - 1)})
            .world_from_node;
    result.live.push_back(result.live.back() * latest.end()[-2].rigid.inverse() *
                          latest.back().rigid);
    graph.world_from_node.push_back({result.live.back(), latest.back().scale});
  }
  const RefineRunResult whole = checked::RefineRun(stages, {graph, ExactWorld::kCamera, match});
  for (const Similarity& pose : whole.world_from_node) result.whole_run.push_back(pose.rigid);
  result.lens = whole.lens.value_or(LensEstimate());
  result.zooms = whole.zooms;
  return result;
}

}  // namespace flowslam::testing
