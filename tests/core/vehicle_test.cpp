// A vehicle's camera at any mounting, on any road, among things that move.
#include <opencv2/imgproc.hpp>

#include "scenes/scene_builder.h"
#include "tests/checks.h"
#include "tests/support/drive.h"

namespace flowslam::testing {

static void CheckMetres(const StreetDrive& drive, double within = 0.05) {
  const RunLog log = drive.Run();
  CHECK(log.result.metric);
  CHECK(drive.Error(log.result) < within);
}

TEST_CASE("the road gives metres at any mounting") {
  for (const Mount& mount : {Mount{.roll_deg = 180},
                             {.roll_deg = 22},
                             {.roll_deg = -90},
                             {.pitch_deg = -35},
                             {.pitch_deg = -10, .yaw_deg = 180}}) {
    CAPTURE(mount.roll_deg);
    CAPTURE(mount.pitch_deg);
    CheckMetres(StreetDrive(0, 8, mount));
  }
  CheckMetres(StreetDrive(0, 8, {.pitch_deg = -90}, 0.15));
}

TEST_CASE("an aerial camera on its side or upside down does not take a wall for the ground") {
  for (const double roll_deg : {90, 180}) {
    CAPTURE(roll_deg);
    const StreetDrive drive(78, 10, {.roll_deg = roll_deg, .pitch_deg = -10}, 0.5);
    const RunLog log = drive.Run({}, "aerial");
    CHECK(log.result.metric);
    CHECK(drive.Error(log.result) < 0.05);
  }
  // At this pace the ground does not match, and a small wall ahead is the only plane.
  CHECK_FALSE(
      StreetDrive(78, 6, {.roll_deg = 90, .pitch_deg = -10}).Run({}, "aerial").result.metric);
}

TEST_CASE("the road gives metres to a robot that is 0.2 m high, be it slow or fast") {
  for (const double pace : {0.1, 0.7}) {
    CAPTURE(pace);
    CheckMetres(StreetDrive(0, 20, {.height_m = 0.2}, pace));
  }
}

TEST_CASE("on smooth asphalt the markings give metres, despite a reflection in the windscreen") {
  StreetDrive drive(24, 16, {}, 1, [](Scene& scene) {
    scene.surfaces[0].texel_m = 50;
    // An open road, with dashes on both sides and no parked cars.
    std::erase_if(scene.surfaces, [](const Surface& surface) {
      return std::abs(surface.corner.x()) < 5 && surface.corner.y() < -0.1;
    });
    for (int dash = 0; dash < 16; ++dash) {
      scene.surfaces.push_back({Eigen::Vector3d(1.7, -0.002, 5.0 * dash),
                                {0.14, 0, 0},
                                {0, 0, 2},
                                SceneBuilder::kPlaster,
                                0.02,
                                1.4F});
    }
  });
  for (cv::Mat1b& frame : drive.frames) frame.row(220) += 12;
  // Steps from markings alone scatter by about as much as the health check allows, so one seed
  // shows little. Most must claim metres, and none may claim wrong ones.
  int metric_runs = 0;
  for (int seed = 0; seed < 6; ++seed) {
    const RunLog log = drive.Run({fmt::format("seed={}", seed)});
    metric_runs += static_cast<int>(log.result.metric);
    CHECK(drive.Error(log.result) < 0.1);
  }
  CHECK(metric_runs >= 4);
}

/// A printed board, 12 m by 3.5, that comes from the left this far ahead of the first frame.
static void AddLorry(Scene& scene, double ahead_m, const Eigen::Vector3d& velocity) {
  scene.surfaces.push_back({Eigen::Vector3d(-25, -4, ahead_m),
                            {12, 0, 0},
                            {0, 3.5, 0},
                            SceneBuilder::kLeaves,
                            0.03,
                            1.3F,
                            velocity});
}

TEST_CASE("a lorry that crosses in front of a waiting car does not move it") {
  const StreetDrive drive(0, 28, {}, 1, [](Scene& scene) {
    std::fill(scene.world_from_camera.begin() + 7, scene.world_from_camera.end(),
              scene.world_from_camera[6]);
    AddLorry(scene, 13, {1.2, 0, 0});
  });
  const RunLog log = drive.Run();
  CHECK(drive.Error(log.result) < 0.05);
  CHECK(log.frames[16].inliers < log.frames[7].inliers / 2);
}

TEST_CASE("a lorry that crosses does not take over the motion of a car that creeps on") {
  const StreetDrive drive(0, 28, {}, 0.25, [](Scene& scene) { AddLorry(scene, 11, {1.2, 0, 0}); });
  CHECK(drive.Error(drive.Run().result) < 0.05);
  CHECK(drive.Error(drive.Run({"odometry.drop_moving_things=false"}).result) > 0.2);
}

TEST_CASE("a lorry that keeps pace does not stop the car") {
  StreetDrive drive(0, 20);
  const cv::Mat1b back = drive.frames[0](cv::Rect(0, 20, 200, 200)).t();
  for (int frame = 7; frame < 20; ++frame) {
    back.copyTo(drive.frames[frame](cv::Rect({20 + frame, 10}, back.size())));
  }
  CheckMetres(drive);
}

}  // namespace flowslam::testing
