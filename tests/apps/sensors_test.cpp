// Whole runs with an IMU and with a receiver.
#include <fmt/ranges.h>

#include "flowslam/geodesy.h"
#include "sensor_logs/imu_calibration_file.h"
#include "tests/checks.h"
#include "tests/support/drive.h"
#include "tests/support/sensor_runs.h"

namespace flowslam::testing {
namespace {

const SensedFootage& SensedWalk() {
  static const SensedFootage walk(SmallRoom(), 80, SwayingWalk);
  return walk;
}

/// The same images fit a world twenty times the size, in which a receiver is of use.
SensedFootage SensedFlight() {
  SensedFootage flight = SensedWalk();
  for (Eigen::Isometry3d& pose : flight.truth) pose = ScaleTranslation(pose, 20);
  flight.recording = RecordSensors({.world_from_camera = flight.truth}, 80, {.gps_noise_m = 0.2});
  return flight;
}

SensedFootage Darkened(SensedFootage film, int first, int end) {
  for (int frame = first; frame < end; ++frame)
    film.frames[frame] = cv::Mat1b(film.frames[frame].size(), 0);
  return film;
}

/// Of a pose of the small room, whose y points down and whose z points north.
Eigen::Vector3d EastNorthUp(const Eigen::Isometry3d& pose) {
  const Eigen::Vector3d place = pose.translation();
  return {place.x(), place.z(), -place.y()};
}

/// The largest distance of a run in east, north and up from the truth, both from their start.
double WorstEnuErrorM(const RunLog& log, const Poses& truth) {
  double worst_m = 0;
  for (std::size_t i = 0; i < truth.size(); ++i) {
    const Poses& poses = log.result.world_from_camera;
    worst_m = std::max(worst_m, (poses[i].translation() - poses[0].translation() -
                                 (EastNorthUp(truth[i]) - EastNorthUp(truth[0])))
                                    .norm());
  }
  return worst_m;
}

}  // namespace

TEST_CASE("an IMU with no calibration gives metres, live and final, and a level world") {
  const TemporaryFolder folder;
  const SensedFootage& walk = SensedWalk();
  const RunLog log = walk.Run({walk.WithImu(folder), "output.world=level"});
  CHECK(log.health.verdict == Verdict::kGood);
  CHECK(log.result.metric);
  CHECK(walk.MetricErrorM(log) < 0.03);
  const ImuCalibration found = log.result.imu.value_or(ImuEstimate()).calibration;
  const ImuCalibration& truth = walk.recording.truth.calibration;
  CHECK(DegreesBetween(found.imu_from_camera, truth.imu_from_camera) < 0.5);
  CHECK(std::abs(found.time_offset_s - truth.time_offset_s) < 0.002);
  const Eigen::Vector3d up = log.result.world_from_camera[0].linear().row(2);
  CHECK((up - walk.recording.truth.up).norm() < 0.01);
  CHECK_FALSE(log.frames[2].metric);
  CHECK(log.frames[50].metric);
}

TEST_CASE("an IMU carries the pose through a second of darkness") {
  const TemporaryFolder folder;
  const SensedFootage walk = Darkened(SensedWalk(), 50, 60);
  const RunLog log = walk.Run({walk.WithImu(folder)});
  CHECK(log.result.segments == 1);
  CHECK(log.frames[55].carried);
  CHECK(walk.MetricErrorM(log) < 0.04);
}

TEST_CASE("an IMU keeps the metre through a pan on the spot") {
  const TemporaryFolder folder;
  const SensedFootage film = PanBetweenWalks();
  const RunLog log = film.Run({film.WithImu(folder)});
  CHECK(log.result.metric);
  CHECK(log.result.segments == 1);
  for (const auto& [from, to] : kLegsOfPan)
    CHECK(std::abs(film.LengthRatio(log, from, to) - 1) < 0.05);
}

TEST_CASE("a log of another recording is named, and the run goes on without it") {
  const TemporaryFolder folder;
  SensedFootage walk = SensedWalk();
  Scene other = SmallRoom();
  other.fps = 10;
  other.path = [](double frame) { return SwayingWalk(500 - 1.7 * frame); };
  walk.recording = RecordSensors(other, 80, {});
  const RunLog log = walk.Run({walk.WithImu(folder)});
  CHECK_FALSE(log.result.metric);
  CHECK_FALSE(log.result.imu);
  CheckContains(log.result.imu_doubt, {"this recording's"});
  CHECK(walk.ErrorM(log) < 0.01);
}

TEST_CASE("fixes give metres in east, north and up, though some are wild and all are late") {
  const TemporaryFolder folder;
  SensedFootage walk = SensedFlight();
  std::vector<PositionFix>& fixes = walk.recording.readings.fixes;
  for (PositionFix& fix : fixes) fix.time_s += 0.4;
  for (const int wild : {7, 8, 25}) fixes[wild].place.latitude_deg += 1e-3;
  const RunLog log = walk.Run({walk.WithGps(folder), "output.world=enu"});
  CHECK(log.result.metric);
  CHECK(WorstEnuErrorM(log, walk.truth) < 1);
  CHECK(std::abs(log.result.gps.value_or(GpsFit()).time_offset_s - 0.4) < 0.05);
  const Eigen::Vector3d origin =
      EarthFromLocal(kSceneOrigin).inverse() *
      EarthFromLocal(log.result.georeference.value_or(Georeference()).origin).translation();
  CHECK((origin - EastNorthUp(walk.truth[0])).norm() < 1);
}

TEST_CASE("fixes join pieces that the images cannot") {
  const TemporaryFolder folder;
  const SensedFootage walk = Darkened(SensedFlight(), 28, 52);
  const Words apart{"loop.plugin=none", "odometry.second_look=false"};
  REQUIRE(walk.Run(apart).result.segments == 2);
  const RunLog log = walk.Run(apart + Words{walk.WithGps(folder)});
  CHECK(log.result.segments == 1);
  CHECK(std::abs(walk.LengthRatio(log, 10, 70) - 1) < 0.03);
  CHECK(walk.TurnErrorDeg(log, 10, 70) < 5);
}

TEST_CASE("the ground alone levels a run, and with nothing to go by a level world is refused") {
  const StreetDrive drive(0, 12, {.roll_deg = 6, .pitch_deg = -12});
  const RunLog log = drive.Run({"output.world=level"});
  const Eigen::Vector3d up = log.result.world_from_camera[0].linear().row(2);
  CHECK((up + drive.scene.world_from_camera[0].linear().row(1).transpose()).norm() < 0.035);
  const RunLog unknown = drive.Run({"output.world=level"}, "default");
  CHECK(unknown.result.world == "camera");
  CheckContains(fmt::to_string(fmt::join(unknown.result.warnings, "\n")), {"level", "--imu"});
}

TEST_CASE("a place on the earth is written only with --gps, and a saved map keeps it") {
  const TemporaryFolder folder;
  Succeed({"simulate", "street", "--frames", "25", "--no-dense-truth", "--gps-noise", "0.05",
           "--out", folder / "street"});
  const auto run = [&](const std::string& name, const Words& options) {
    Succeed(Words{"run", folder / "street", "--config", "kitti", "--out", folder / name} + options);
    return ReadJson(folder / name / "summary.json");
  };
  const nlohmann::json unasked = run("unasked", {"--frames", ":5"});
  CHECK(unasked.at("origin").is_null());
  CHECK(unasked.at("unused_sensors") == Words{"imu", "gps"});
  CHECK_FALSE(fs::exists(folder / "unasked/trajectory.geojson"));

  const nlohmann::json placed = run("placed", {"--gps", "auto", "--world", "enu", "--save-map"});
  CHECK(placed.at("origin").at("latitude_deg").get<double>() ==
        doctest::Approx(kSceneOrigin.latitude_deg).epsilon(1e-4));
  const nlohmann::json line =
      ReadJson(folder / "placed/trajectory.geojson").at("features").at(0).at("geometry");
  CHECK(line.at("coordinates").size() == 25);

  const nlohmann::json later = run(
      "later", {"--frames", "10:20", "--map", folder / "placed/map.flowslam", "--world", "enu"});
  CHECK(later.at("world") == "enu");
  const auto place = [&](const std::string& name, int row) -> Eigen::Vector3d {
    return ReadTrajectory(folder / name / "trajectory.kitti.txt")
        .world_from_camera.at(row)
        .translation();
  };
  CHECK((place("later", 5) - place("placed", 15)).norm() < 0.1);
}

TEST_CASE("a run with an IMU gives live metres, and the same bytes on any number of threads") {
  const TemporaryFolder folder;
  Scene scene = SmallRoom();
  scene.fps = 10;
  scene.world_from_camera = SensedWalk().truth;
  scene.path = SwayingWalk;
  WriteSimulation(scene, folder / "walk", {.frames = 45, .dense_truth = false});
  for (const std::string threads : {"1", "3"}) {
    CheckContains(Succeed({"run", folder / "walk", "--imu", "auto", "--threads", threads, "--out",
                           folder / threads})
                      .out,
                  {"metres, to", "clock +"});
  }
  for (const char* file : {"trajectory.kitti.txt", "odometry.kitti.txt", "imu.yaml"})
    CHECK(ReadBytes(folder / "1" / file) == ReadBytes(folder / "3" / file));
  const nlohmann::json live = ReadJson(folder / "1/summary.json").at("live_score");
  CHECK(live.at("alignment") == "se3");
  CHECK(live.at("ate_m").get<double>() < 0.05);
  CHECK(ReadImuCalibration(folder / "1/imu.yaml", 0));
}

}  // namespace flowslam::testing
