#include <tbb/global_control.h>

#include "flowslam/trajectory.h"
#include "plugins/bundle-adjustment/bundle_cost.h"
#include "tests/support/exact_world.h"
#include "tests/tracked.h"

namespace flowslam::testing {

template <typename PoseAt>
static ExactWorld WorldAlong(int count, PoseAt pose_at) {
  ExactWorld world;
  for (int node = 0; node < count; ++node) world.world_from_camera.push_back(pose_at(node));
  return world;
}

/// A walk round a room and back to the start, looking about.
static ExactWorld Room() {
  return WorldAlong(60, [](int node) {
    const double phase = node / 9.0;
    return Heading({2 * std::sin(phase), 0.5 * std::sin(2 * phase), 2 * std::cos(phase)},
                   0.5 * std::sin(2 * phase), 0.2 * std::cos(3 * phase));
  });
}

static double Ate(const std::vector<Eigen::Isometry3d>& poses, const ExactWorld& world) {
  return ScoreTrajectory({poses}, {world.world_from_camera}, "sim3").ate_m;
}

static RefinedWorld Refined(const ExactWorld& world, const Words& settings = {}) {
  return RefineWorld(world, LoadConfig("default", settings));
}

TEST_CASE("a sighting's Jacobians are its error's derivatives") {
  using namespace bundle_adjustment;
  using Unknowns = Eigen::Matrix<double, 6 + kLensSize + 1, 1>;
  const Eigen::Isometry3d pose = MakePose(RotationFromVector({0.1, -0.2, 0.05}), {0.3, 0.1, -0.4});
  const Sighting sighting{{100, 60}, {3, 1, 2}};
  Camera camera = ExactWorld::kCamera;
  camera.removed_k1 = -0.3;
  const auto evaluate = [&](const Unknowns& change) {
    const LensEstimate lens = ChangedLens(
        camera, LensChange(0.02, 0, 0, -0.1, 0.03, 0, -0.01) + change.segment<kLensSize>(6));
    const Eigen::Isometry3d moved = PoseFromMotion(change.head<6>()) * pose;
    const double inverse_depth = 0.4 + change[6 + kLensSize];
    const HostRay host(lens, {250, 40}, {0.01, 0.02, 0});
    const Reprojection seen(lens, moved.linear() * host.ray + inverse_depth * moved.translation(),
                            sighting, {-0.02, 0.01, 0.01});
    Eigen::Matrix<double, 2, Unknowns::RowsAtCompileTime> jacobian;
    jacobian << seen.ByPoseAndLens(moved, host, inverse_depth), seen.Along(moved.translation());
    return std::pair(seen.Error(), jacobian);
  };
  const auto jacobian = evaluate(Unknowns::Zero()).second;
  for (int i = 0; i < jacobian.cols(); ++i) {
    const Unknowns nudge = 1e-5 * Unknowns::Unit(i);
    CHECK(
        ((evaluate(nudge).first - evaluate(-nudge).first) / 2e-5).isApprox(jacobian.col(i), 1e-4));
  }
}

TEST_CASE("a wild step that is rejected leaves no trace in the depths") {
  using namespace bundle_adjustment;
  // A wall at a depth of 4, seen again from 0.2 to the right.
  const Camera camera = ExactWorld::kCamera;
  Bundle bundle{0, Grid::Over({camera.width, camera.height}, 40), 0.25};
  auto sightings = std::make_shared<std::vector<Sighting>>();
  for (int i = 0; i < bundle.grid.Count(); ++i) {
    const cv::Point node(i % bundle.grid.cols, i / bundle.grid.cols);
    bundle.points.push_back({node, 0.25F, 1e-4F, 0.25F});
    const Eigen::Vector2d pixel = bundle.grid.Pixel(node.x, node.y) - Eigen::Vector2d(13, 0);
    sightings->push_back({pixel.cast<float>(), {3, 0, 3}});
  }
  bundle.views.push_back({1, sightings, static_cast<double>(bundle.grid.Count())});

  std::vector<Similarity> poses(2);
  const Unknowns unknowns{
      poses, {2, pose_graph::Vector7d::Zero()}, LensChange::Zero(), LensChange::Zero()};
  BundleCost cost(bundle, {}, 1, unknowns);
  const auto cost_at = [&](double baseline) {
    poses[1] = {Heading({baseline, 0, 0}, 0)};
    const std::vector<MotionPerFrame> velocities(2);
    cost.Linearise(unknowns, {poses, velocities, {camera}});
    Eigen::VectorXd residuals(cost.num_residuals());
    return cost.Evaluate(nullptr, residuals.data(), nullptr) ? residuals.squaredNorm() : INFINITY;
  };
  CHECK(cost_at(1e300) > 1);
  CHECK(cost_at(0.2) < 1e-6);
}

TEST_CASE("bundle adjustment takes out the odometry's drift, live and at the end") {
  const ExactWorld world = Room();
  const RefinedWorld refined = Refined(world);
  CHECK(Ate(refined.odometry, world) > 0.1);
  CHECK(Ate(refined.live, world) < 0.3 * Ate(refined.odometry, world));
  CHECK(Ate(refined.whole_run, world) < 0.002);
}

TEST_CASE("distant views undo a drift that the neighbours share") {
  ExactWorld world = Room();
  world.spoil = [](int first, int second, DenseMatches& matches) {
    if (std::abs(second - first) < 5) matches.flow += cv::Scalar(0.3 * (second - first), 0);
  };
  CHECK(Ate(Refined(world).whole_run, world) <
        0.5 * Ate(Refined(world, {"refine.distant_views=0"}).whole_run, world));
}

TEST_CASE("bundle adjustment finds the lens and the shutter, and says that it has") {
  ExactWorld world = Room();
  world.lens = {{320, 240, 267, 267, 161.5, 118.5}, {-0.04, 0.01}, 0.3};
  const RefinedWorld refined = Refined(world);
  const LensEstimate& lens = refined.lens;
  CHECK(std::abs(lens.camera.fx - 267) < 0.5);
  CHECK(std::hypot(lens.camera.cx - 161.5, lens.camera.cy - 118.5) < 0.3);
  CHECK(std::abs(lens.radial[0] + 0.04) < 0.003);
  CHECK(std::abs(lens.readout - 0.3) < 0.02);
  CHECK(lens.focal.determined > 0.8);
  CHECK(std::abs(lens.camera.fx - 267) < 3 * lens.focal.sigma);
  CHECK(Ate(refined.whole_run, world) < 0.005);

  const LensEstimate held = Refined(world, {"refine.focal_sigma=0"}).lens;
  CHECK(held.camera.fx == 260);
  CHECK(held.focal.determined == 0);
}

TEST_CASE("a focal length that breathes or zooms is followed, and a steady one is held") {
  CHECK(Refined(Room()).zooms.empty());
  const std::function breathing = [](int node) { return 1 + 0.015 * std::sin(node / 1.5); };
  const std::function zooming = [](int node) { return 1 + 0.03 * std::clamp(node - 40, 0, 10); };
  for (const auto& zoom : {breathing, zooming}) {
    ExactWorld world = Room();
    world.zoom = zoom;
    const RefinedWorld refined = Refined(world);
    REQUIRE(refined.zooms.size() == world.world_from_camera.size());
    for (int node = 0; node < std::ssize(refined.zooms); ++node)
      CHECK(refined.zooms[node] / refined.zooms[0] == doctest::Approx(zoom(node)).epsilon(0.002));
    CHECK(Ate(refined.whole_run, world) < 0.01);
    CHECK(Refined(world, {"refine.focal_sigma=0"}).zooms.empty());
  }
}

TEST_CASE("a rolling shutter that sways before a wall is no zoom") {
  ExactWorld world = WorldAlong(60, [](int node) {
    return Heading({0.06 * node - 2, 0.1 * std::sin(node), 1 + 0.25 * std::sin(1.3 * node)},
                   0.4 * std::sin(node / 5.0), 0.1 * std::sin(node / 3.0));
  });
  world.lens.readout = 0.8;
  const RefinedWorld refined = Refined(world);
  CHECK(refined.zooms.empty());
  CHECK(refined.lens.readout == doctest::Approx(0.8).epsilon(0.05));
}

TEST_CASE("a straight drive and a level flight over a plane keep the given lens, and do no harm") {
  ExactWorld drive = WorldAlong(40, [](int node) {
    return Heading({0.05 * std::sin(node / 5.0), 0, 0.3 * node - 8}, 0);
  });
  drive.half_size.z() = 30;
  ExactWorld flight = WorldAlong(40, [](int node) {
    return Heading({0.3 * node, 0, std::sin(node / 9.0)}, 0, -std::numbers::pi / 2);
  });
  flight.half_size = {100, 3, 100};
  // The drive gains. Over the plane the odometry stands.
  for (auto [world, share] : {std::pair(drive, 1.0), {flight, 1.001}}) {
    world.lens.camera.fx = world.lens.camera.fy = 262;
    const RefinedWorld refined = Refined(world);
    CHECK(refined.lens.camera.fx == 260);
    CHECK(refined.lens.focal.determined == 0);
    CHECK(Ate(refined.live, world) < share * Ate(refined.odometry, world));
    CHECK(Ate(refined.whole_run, world) < share * Ate(refined.odometry, world));
  }
}

TEST_CASE("views that match a repeated part, or nothing, do not bend the run") {
  ExactWorld world = Room();
  world.spoil = [](int first, int second, DenseMatches& matches) {
    // A shift of the whole view is nearly a turn, so such a view agrees with itself.
    if (std::abs(second - first) >= 5 && first % 2 == 0) matches.flow += cv::Scalar(25, 0);
    if (first % 7 == 3 && second == first - 2) {
      cv::RNG(first).fill(matches.flow, cv::RNG::UNIFORM, -30, 30);
    }
  };
  const RefinedWorld refined = Refined(world);
  CHECK(Ate(refined.live, world) < 0.3 * Ate(refined.odometry, world));
  CHECK(Ate(refined.whole_run, world) < 0.004);
}

TEST_CASE("a thing that moves through a quarter of the view does not bend the run") {
  ExactWorld world = Room();
  world.spoil = [](int first, int second, DenseMatches& matches) {
    if (std::abs(second - first) >= 5 || first < 15 || first > 45) return;
    matches.flow(cv::Rect(first / 2, 10, 26, 20)) +=
        cv::Scalar(2, 1.5) * static_cast<double>(second - first);
  };
  const RefinedWorld refined = Refined(world);
  CHECK(Ate(refined.live, world) < 0.5 * Ate(refined.odometry, world));
  CHECK(Ate(refined.whole_run, world) < 0.01);
}

TEST_CASE("a turn on the spot stays on it, and carries the scale") {
  ExactWorld world = WorldAlong(45, [](int node) {
    return Heading(
        {0.2 * std::max(0, node - 30), 0.02 * std::min(node, 15), 0.2 * std::min(node, 15)},
        0.12 * std::clamp(node - 15, 0, 15));
  });
  world.drift_share = 0;
  const RefinedWorld refined = Refined(world);
  for (const auto& poses : {refined.live, refined.whole_run}) {
    CHECK((poses[30].translation() - poses[15].translation()).norm() <
          0.06);  // A hundredth of the way to the walls.
    CHECK(Ate(poses, world) < Ate(refined.odometry, world));
  }
}

TEST_CASE("metric cues give the refined run its scale") {
  ExactWorld world = Room();
  world.metric_cues = true;  // They say that the room is twice as large as it looks.
  const RefinedWorld refined = Refined(world);
  for (const auto& poses : {refined.live, refined.whole_run}) {
    CHECK(ScoreTrajectory({poses}, {world.world_from_camera}, "sim3").scale ==
          doctest::Approx(0.5).scale(0).epsilon(0.02));
  }
}

TEST_CASE("a rendered flight is refined, to the same bytes on one thread and on all") {
  const Flight& flight = SharedCircle();
  const auto track = [&](const std::string& refiner) {
    return Track(LoadConfig("aerial", kEarlyLoops + Words{"refine.plugin=" + refiner}),
                 flight.scene.camera, flight.frames)
        .result.world_from_camera;
  };
  const auto error = [&](const std::vector<Eigen::Isometry3d>& poses) {
    return ScoreTrajectory({poses}, {flight.scene.world_from_camera}, "sim3").ate_m;
  };
  const std::vector<Eigen::Isometry3d> refined = track("bundle-adjustment");
  CHECK(error(refined) < error(track("none")));
  const tbb::global_control one(tbb::global_control::max_allowed_parallelism, 1);
  CHECK(track("bundle-adjustment").back().matrix() == refined.back().matrix());
}

}  // namespace flowslam::testing
