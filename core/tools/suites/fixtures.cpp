#include "suites/fixtures.h"

#include <tbb/parallel_for.h>

#include <numbers>

#include "lenses/calibration.h"

namespace flowslam {

Clip::Clip(int length) : scene(MakeStreet(1)), views(length), frames(length) {
  const cv::Size size(scene.camera.width / 2, scene.camera.height / 2);
  scene.camera = Resized(scene.camera, size);
  grid = Grid::Over(size, 6);
  tbb::parallel_for(0, length, [&](int frame) {
    views[frame] = Render(scene, frame, frame + 1);
    frames[frame] = {frame, frame / scene.fps, views[frame].grey};
  });
}

DepthMap Clip::Depth(int frame) const {
  const cv::Mat1f distance = SampleOnGrid(views[frame].depth, grid);
  DepthMap depth = DepthMap::Unknown(grid);
  for (int node = 0; node < grid.Count(); ++node) {
    if (distance(node) == 0) continue;
    depth.inverse_depth(node) = 1 / distance(node);
    depth.variance(node) = std::pow(0.01F / distance(node), 2.0F);
  }
  return depth;
}

std::vector<Match> MakeMatches(const Camera& camera, const MatchRecipe& recipe) {
  cv::RNG random(recipe.seed + 1);
  const auto any_pixel = [&] {
    return Eigen::Vector2d{random.uniform(0, camera.width), random.uniform(0, camera.height)};
  };
  std::vector<Match> matches;
  for (int i = 0; i < recipe.count; ++i) {
    const Eigen::Vector2d first = any_pixel();
    const Eigen::Vector3d ray = camera.Ray(first);
    const double inverse_depth = recipe.planar ? 0.1 + 0.02 * ray.y() : random.uniform(0.02, 0.2);
    const Eigen::Matrix2d turn = Eigen::Rotation2Dd(random.uniform(0.0, std::numbers::pi)).matrix();
    const Eigen::Matrix2d shape =
        turn * Eigen::Vector2d(recipe.major_sigma_px, recipe.minor_sigma_px).asDiagonal() *
        random.uniform(0.5, 1.5);
    const Eigen::Vector2d noise = shape * Eigen::Vector2d{random.gaussian(1), random.gaussian(1)};
    const bool outlier = random.uniform(0.0, 1.0) < recipe.outlier_share;
    matches.push_back(
        {first,
         outlier ? any_pixel()
                 : camera.Project(recipe.second_from_first * (ray / inverse_depth)) + noise,
         (shape * shape.transpose()).inverse()});
  }
  return matches;
}

GraphWithTruth MakeCircleGraph(int false_loops) {
  constexpr int kLap = 100;
  const Vector6d sigmas = (Vector6d() << 0.02, 0.02, 0.02, 0.004, 0.004, 0.004).finished();
  const Matrix6d information = sigmas.cwiseAbs2().cwiseInverse().asDiagonal();
  const Eigen::Isometry3d step =
      MakePose(RotationFromVector({0, 2 * std::numbers::pi / kLap, 0}), {0, 0, 1});
  cv::RNG random(1);
  GraphWithTruth result{{{Similarity()}}, {Eigen::Isometry3d::Identity()}};
  const auto measure = [&](int first, int second) -> PoseEdge {
    const Vector6d noise = sigmas.unaryExpr([&](double sigma) { return random.gaussian(sigma); });
    return {first,
            second,
            {result.truth[first].inverse() * result.truth[second] * PoseFromMotion(noise), 1},
            information,
            0};
  };
  PoseGraph& graph = result.graph;
  for (int node = 1; node < 2 * kLap; ++node) {
    result.truth.push_back(result.truth.back() * step);
    graph.odometry.push_back(measure(node - 1, node));
    graph.world_from_node.push_back(
        {graph.world_from_node.back().rigid * graph.odometry.back().first_from_second.rigid, 1});
    if (node >= kLap && node % 10 == 0) graph.loops.push_back(measure(node, node - kLap));
  }
  for (int i = 0; i < false_loops; ++i) {
    const int first = random.uniform(0, kLap);
    graph.loops.push_back({first, first + random.uniform(20, 80), {step, 1}, information, 0});
  }
  return result;
}

}  // namespace flowslam
