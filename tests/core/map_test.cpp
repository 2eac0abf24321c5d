// Live corrections, joined segments, saved maps and the dense model, through a Pipeline.
#include <nlohmann/json.hpp>

#include <numeric>

#include "flowslam/refiner.h"
#include "model/dense_model.h"
#include "model/voxel_merger.h"
#include "saved_map/database.h"
#include "saved_map/saved_map.h"
#include "tests/support/drive.h"
#include "tests/support/model_score.h"
#include "tests/tracked.h"

namespace flowslam::testing {

static std::vector<Frame> FramesOf(std::initializer_list<const StreetDrive*> drives) {
  std::vector<Frame> frames;
  for (const StreetDrive* drive : drives) {
    for (const cv::Mat1b& grey : drive->frames) {
      const int index = static_cast<int>(frames.size());
      frames.push_back({index, 0.1 * index, grey});
    }
  }
  return frames;
}

/// The street's first corner.
static const StreetDrive& MappedDrive() {
  static const StreetDrive drive(70, 40);
  return drive;
}

/// A part of it again: in the dusk, faster, and from a camera that sits higher and askew.
static StreetDrive SecondVisit(const Mount& mount, const std::function<void(Scene&)>& change = {}) {
  StreetDrive drive(73, 9, mount, 1.5, change);
  for (cv::Mat1b& grey : drive.frames) grey.convertTo(grey, CV_8U, 0.4);
  return drive;
}

/// In metres, how far a pose in the frame and the unit of the mapped drive is from the truth.
static double ErrorInMap(const FinalResult& mapped, const Eigen::Isometry3d& pose,
                         const StreetDrive& drive, int frame) {
  const Scene& scene = MappedDrive().scene;
  const double unit_m = scene.FirstFromCamera(39).translation().norm() /
                        mapped.world_from_camera[39].translation().norm();
  return (scene.world_from_camera[0] * (unit_m * pose.translation()) -
          drive.scene.world_from_camera[frame].translation())
      .norm();
}

struct SharedMap {
  SharedMap() {
    Pipeline pipeline(LoadConfig("default"), MappedDrive().scene.camera);
    for (const Frame& frame : FramesOf({&MappedDrive()})) pipeline.Process(frame);
    result = pipeline.Finish();
    pipeline.SaveMap(file, result);
  }
  static const SharedMap& Get() {
    static const SharedMap map;
    return map;
  }

  TemporaryFolder folder;
  fs::path file = folder / "map.flowslam";
  FinalResult result;
};

static Tracked TrackInMap(const fs::path& map, const StreetDrive& drive,
                          const std::string& preset = "default", const fs::path& save = {}) {
  Pipeline pipeline(LoadConfig(preset), drive.scene.camera);
  pipeline.LoadMap(map);
  Tracked tracked;
  for (const Frame& frame : FramesOf({&drive})) tracked.live.push_back(pipeline.Process(frame));
  tracked.result = pipeline.Finish();
  if (!save.empty()) pipeline.SaveMap(save, tracked.result);
  return tracked;
}

TEST_CASE(
    "after a cut a known place joins the segments in scale too, and an unknown one does not") {
  const StreetDrive elsewhere(240, 6);
  const StreetDrive again = SecondVisit({2, 10, 0, 8});
  for (const std::string refiner : {"none", "bundle-adjustment"}) {
    CAPTURE(refiner);
    const Tracked tracked =
        Track(LoadConfig("default", {"refine.plugin=" + refiner}), again.scene.camera,
              FramesOf({&MappedDrive(), &elsewhere, &again}));
    const FinalResult& result = tracked.result;
    CHECK(result.keyframes.back().segment == 2);
    CHECK(result.segments == 2);
    CHECK((result.pieces[39] == 0 && result.pieces[40] == 1 && result.pieces[46] == 0));
    CHECK(std::ranges::count(result.map, 1, &MapPoint::piece) > 0);
    CHECK((tracked.live[39].placed && !tracked.live[45].placed && tracked.live.back().placed));
    for (int frame = 0; frame < 9; ++frame) {
      CHECK(ErrorInMap(result, result.world_from_camera[46 + frame], again, frame) < 0.3);
    }
    CHECK(ErrorInMap(result, tracked.live.back().MapFromCamera(), again, 8) < 0.5);
  }
}

TEST_CASE("a loop corrects the live pose in the map's frame, and leaves the odometry as it is") {
  struct Veering : Refiner {
    RefineResult Refine(const RefineRequest& request) override {
      if (!request.step) return {};
      const Similarity drift{PoseFromMotion(0.002 * Vector6d::Unit(4))};
      const Similarity previous = pose;
      pose = previous * request.step->first_from_second * drift;
      return {{previous, pose}};
    }
    Similarity pose;
  };
  PluginRegistry registry;
  registry.Register<Refiner>("veering", "1", "", {},
                             [](const ParameterValues&) { return std::make_unique<Veering>(); });
  const auto& [scene, frames] = SharedCircle();
  const auto track = [&, &scene = scene, &frames = frames](const Words& settings) {
    return Track(LoadConfig("aerial", settings + Words{"refine.plugin=veering"}, registry),
                 scene.camera, frames)
        .live.back();
  };
  const FrameResult open = track({"loop.plugin=none"});
  const FrameResult closed = track(kEarlyLoops);
  CHECK(closed.world_from_camera.matrix() == open.world_from_camera.matrix());
  const double drift_deg = DegreesBetween(open.MapFromCamera(), scene.FirstFromCamera(69));
  CHECK(drift_deg > 2);
  CHECK(DegreesBetween(closed.MapFromCamera(), scene.FirstFromCamera(69)) < 0.3 * drift_deg);
}

TEST_CASE("a robot that takes its poses early gets the same loops, a frame later") {
  const auto& [scene, frames] = SharedCircle();
  const Config config = LoadConfig("aerial", kEarlyLoops);
  const Tracked unwatched = Track(config, scene.camera, frames);
  Pipeline pipeline(config, scene.camera);
  std::size_t shown = 0;
  for (const Frame& frame : frames) {
    const FrameResult result = pipeline.Process(frame, {}, [&](const FrameResult&) { ++shown; });
    CHECK(result.world_from_camera.matrix() ==
          unwatched.live[frame.index].world_from_camera.matrix());
  }
  CHECK(shown == frames.size());
  const FinalResult result = pipeline.Finish();
  REQUIRE_FALSE(result.loops.empty());
  CHECK(result.loops.size() == unwatched.result.loops.size());
  CHECK(result.world_from_camera.back().matrix() ==
        unwatched.result.world_from_camera.back().matrix());
}

TEST_CASE("a saved map places another lens from its first frame on, in the map's frame and scale") {
  const SharedMap& map = SharedMap::Get();
  for (const auto& [preset, zoom, roll_deg] :
       {std::tuple("default", 0.8, 25.0), {"kitti", 1.3, 0.0}}) {
    const StreetDrive drive =
        SecondVisit({kVehicleCameraHeightM, roll_deg, 0, -5}, [zoom = zoom](Scene& scene) {
          const double focal = zoom * scene.camera.fx;
          scene.camera = {480, 240, focal, focal, 239.5, 119.5};
        });
    const Tracked tracked = TrackInMap(map.file, drive, preset);
    CHECK_FALSE(tracked.result.metric);
    for (int frame = 0; frame < 9; ++frame) {
      CHECK(tracked.live[frame].placed);
      CHECK(ErrorInMap(map.result, tracked.live[frame].MapFromCamera(), drive, frame) < 0.4);
      CHECK(ErrorInMap(map.result, tracked.result.world_from_camera[frame], drive, frame) < 0.3);
    }
  }
}

TEST_CASE("a camera at rest is found in a map, and one in another street is not") {
  const SharedMap& map = SharedMap::Get();
  const StreetDrive parked(88, 3, {}, 0);
  const Tracked found = TrackInMap(map.file, parked);
  CHECK(found.result.pieces == std::vector{0, 0, 0});
  CHECK(ErrorInMap(map.result, found.result.world_from_camera[2], parked, 2) < 0.3);

  // The opposite corner has the same shape, and the same few facades.
  const Tracked lost = TrackInMap(map.file, StreetDrive(275, 20));
  CHECK(lost.result.loops.empty());
  CHECK(lost.result.pieces == std::vector(20, 1));
  CHECK_FALSE(lost.live.back().placed);
}

TEST_CASE("a map grows in its own frame, also in its own file") {
  const SharedMap& map = SharedMap::Get();
  const TemporaryFolder folder;
  fs::copy(map.file, folder / "map");
  const StreetDrive beyond(148, 3, {}, 0.5);
  CHECK_FALSE(TrackInMap(folder / "map", beyond).live.back().placed);
  const Tracked grown = TrackInMap(folder / "map", StreetDrive(100, 50), "default", folder / "map");
  CHECK(grown.result.map.size() > map.result.map.size());
  const Tracked found = TrackInMap(folder / "map", beyond);
  CHECK(found.live.back().placed);
  CHECK(ErrorInMap(map.result, found.result.world_from_camera[2], beyond, 2) < 1.5);
}

static std::string MapRefusal(const fs::path& file, const Words& settings = {}) {
  Pipeline pipeline(LoadConfig("default", settings), MappedDrive().scene.camera);
  return Refusal([&] { pipeline.LoadMap(file); });
}

TEST_CASE("a map that is damaged, newer or another plugin's is refused by name") {
  const fs::path& whole = SharedMap::Get().file;
  const std::string bytes = ReadBytes(whole);
  const TemporaryFolder folder;
  const fs::path file = folder / "bad.flowslam";
  const auto changed_by = [&](const Words& statements) {
    Database database(Written(file, bytes), Database::Mode::kCreate);
    for (const std::string& statement : statements) database.Run(statement);
    return MapRefusal(file);
  };
  CHECK(changed_by({}) == "accepted");
  CheckContains(changed_by({"PRAGMA user_version = 4"}), {file, "version 4", "newer flowslam"});
  CheckContains(changed_by({"PRAGMA application_id = 0"}), {file, "no flowslam map"});
  for (const Words& statements :
       {Words{"DELETE FROM keyframes WHERE rowid = 3"},
        {"UPDATE views SET width = 2000000000"},
        {"UPDATE loop_memory SET part = zeroblob(9)"},
        {"DROP TABLE loop_memory",
         "CREATE VIEW loop_memory AS WITH RECURSIVE n(i) AS (SELECT 1 UNION ALL SELECT i FROM n) "
         "SELECT i AS rowid, zeroblob(1000000) AS part FROM n"}}) {
    CheckContains(changed_by(statements), {file, "damaged"});
  }
  for (const std::size_t size : {std::size_t{0}, std::size_t{50}, bytes.size() / 2}) {
    CheckContains(MapRefusal(Written(file, bytes.substr(0, size))), {file, "--save-map"});
  }
  // A byte that SQLite does not use may change without harm.
  cv::RNG random(1);
  int refused = 0;
  for (int trial = 0; trial < 30; ++trial) {
    std::string flipped = bytes;
    flipped[random(static_cast<unsigned>(bytes.size()))] ^= 0x10;
    refused += static_cast<int>(MapRefusal(Written(file, flipped)).starts_with(file.string()));
  }
  CHECK(refused >= 24);
  CheckContains(MapRefusal(folder / "absent"), {"absent", "no file"});
  CheckContains(MapRefusal(whole, {"loop.plugin=none"}), {whole, "loop.plugin=robust-pose-graph"});
  CheckContains(MapRefusal(whole, {"loop.by_appearance=false"}), {whole, "keeps no map"});
}

// These maps have the right checksum. Each would take a gigabyte, or all of the stack.
TEST_CASE("a map whose contents are bad is refused before they are unpacked") {
  const TemporaryFolder folder;
  const auto changed_by = [&](const std::function<void(SavedMap&)>& change) {
    SavedMap map = ReadMap(SharedMap::Get().file);
    change(map);
    WriteMap(folder / "bad.flowslam", map);
    return MapRefusal(folder / "bad.flowslam");
  };
  CHECK(changed_by([](SavedMap& /*map*/) {}) == "accepted");
  // In CBOR: a list of one item, one of no stated length, text of no stated length, and a tag.
  for (const std::uint8_t opening : {0x81, 0x9F, 0x7F, 0xC1}) {
    CheckContains(
        changed_by([&](SavedMap& map) { map.loop_memory.bytes.assign(200'000, opening); }),
        {"no document of ours"});
  }
  CheckContains(changed_by([](SavedMap& map) {
                  map.views[0].lens.camera.width = map.views[0].lens.camera.height = 9000;
                  map.views[0].view.grid.stride_px = 1;
                }),
                {"a view is too large"});
  for (const auto& [key, value] : nlohmann::json{
           {"camera", {20'000, 20'000, 300, 300, 0, 0, 0}},
           {"mask", nlohmann::json::binary({'B', 'M'})},
           {"depth_stride_px", 0},
           {"depth_unit", 0},
           {"world_from_camera", std::vector(16, 0)},
           {"node", -5}}.get<std::map<std::string, nlohmann::json>>()) {
    const auto edit = [&, &key = key, &value = value](SavedMap& map) {
      nlohmann::json memory = nlohmann::json::from_cbor(map.loop_memory.bytes);
      memory["keyframes"][1][key] = value;
      map.loop_memory.bytes = nlohmann::json::to_cbor(memory);
    };
    CheckContains(changed_by(edit), {"cannot be read"});
  }
}

TEST_CASE("a map that another program has locked is not called damaged") {
  const TemporaryFolder folder;
  fs::copy(SharedMap::Get().file, folder / "map");
  Database other(folder / "map", Database::Mode::kCreate);
  other.Run("BEGIN EXCLUSIVE");
  CheckContains(MapRefusal(folder / "map"), {"another program has it locked"});
  other.Run("COMMIT");
  CHECK(MapRefusal(folder / "map") == "accepted");
}

TEST_CASE("the dense model lies on the true surfaces and covers them") {
  const FinalResult& result = SharedMap::Get().result;
  const ModelScore score =
      ScoreModel(result.map, result.world_from_camera, MappedDrive().scene, /*metric=*/false);
  CHECK(score.accurate_percent > 85);
  CHECK(score.covered_percent > 40);
  CHECK(score.normal_error_deg < 15);
}

TEST_CASE("the model of a road has no stripes between the rows of a coarse grid") {
  constexpr double kHeight = 1.5;
  const Camera camera{.width = 640, .height = 200, .fx = 700, .fy = 700, .cx = 320, .cy = 0};
  DenseMatches matches;
  matches.grid = Grid::Over({camera.width, camera.height}, 8);
  matches.reference.grey = cv::Mat1b(camera.height, camera.width, 128);
  matches.valid = cv::Mat1b(matches.grid.Size(), 255);
  DepthMap road = DepthMap::Unknown(matches.grid);
  road.variance = 1e-8F;
  for (int row = 0; row < road.grid.rows; ++row) {
    road.inverse_depth.row(row) = camera.Ray(road.grid.Pixel(0, row)).y() / kHeight;
  }
  // A camera that moves sideways sees the same lines of the road in every view.
  std::vector<PlacedView> views;
  for (int node = 0; node < 5; ++node) {
    const auto view = PackDepthView(node, matches, road, 0.03);
    REQUIRE(view);
    views.push_back({*view, {camera}, {Eigen::Isometry3d(Eigen::Translation3d(0.1 * node, 0, 0))}});
  }
  std::vector<MapPoint> points;
  FuseViews(views, {}, 0, points);

  std::vector<float> distances;
  for (const MapPoint& point : points) {
    if (std::abs(point.position.y() - kHeight) < 0.01) distances.push_back(point.position.z());
  }
  CHECK(distances.size() == points.size());
  CHECK(
      std::ranges::all_of(points, [](const MapPoint& point) { return point.normal.y() < -0.99; }));
  // At 14 m the rows of nodes are 1.5 m apart, and a voxel is 0.1 m.
  std::erase_if(distances, [](float distance) { return distance > 14; });
  REQUIRE(distances.size() > 100);
  std::ranges::sort(distances);
  std::adjacent_difference(distances.begin(), distances.end(), distances.begin());
  CHECK(*std::max_element(distances.begin() + 1, distances.end()) < 0.35);
}

TEST_CASE("a refined view has the Refiner's correction, and no skew of a rolling shutter") {
  const Camera camera{.width = 320, .height = 240, .fx = 300, .fy = 300, .cx = 160, .cy = 120};
  const LensEstimate lens{.camera = camera, .readout = 0.8};
  const MotionPerFrame velocity{{0, 0.03, 0}, {0.06, 0, 0.03}};
  const Eigen::Vector3d wall(0.4, 0, 0.5);  // Its inverse depth is wall . ray.
  const DepthCorrection correction{0.05, {0.01, 0.02, -0.03}};
  DenseMatches matches;
  matches.grid = Grid::Over({camera.width, camera.height}, 4);
  matches.reference.grey = cv::Mat1b(camera.height, camera.width, 128);
  matches.valid = cv::Mat1b(matches.grid.Size(), 255);
  DepthMap live = DepthMap::Unknown(matches.grid);
  live.variance = 1e-8F;
  live.inverse_depth.forEach([&](float& value, const int* at) {
    const Eigen::Vector2d pixel = live.grid.Pixel(at[1], at[0]);
    const double frames = lens.readout * (pixel.y() / camera.height - 0.5);
    const Eigen::Vector3d ray = RotationFromVector(-frames * velocity.turn) * camera.Ray(pixel);
    const double seen = wall.dot(ray) / (1 - frames * wall.dot(velocity.travel));
    value = static_cast<float>((seen - correction.plane.dot(camera.Ray(pixel))) /
                               (1 + correction.gain));
  });
  const cv::Mat1f refined =
      RefinedView(PackDepthView(0, matches, live, 0.03).value(), correction, lens, velocity)
          .InverseDepth();
  for (const cv::Point node : {cv::Point(10, 3), {70, 3}, {40, 30}, {10, 56}})
    CHECK(refined(node) / wall.dot(camera.Ray(live.grid.Pixel(node.x, node.y))) ==
          doctest::Approx(1).epsilon(0.002));
}

TEST_CASE("more laps add nothing to the model, and keep to the first lap's path") {
  constexpr int kLap = 28;
  const Flight& circle = SharedCircle();
  Pipeline pipeline(LoadConfig("aerial", {"odometry.min_parallax_px=0"}), circle.scene.camera);
  std::size_t points = 0;
  for (int frame = 0; frame < 6 * kLap; ++frame) {
    pipeline.Process({2 * frame, 0.2 * frame, circle.frames[frame % kLap * std::size_t{2}].grey});
    if (frame == 5 * kLap) points = pipeline.FinishFromOdometry().map.size();
  }
  CHECK(points > 1000);
  CHECK(pipeline.FinishFromOdometry().map.size() == points);
  const auto poses = pipeline.Finish().world_from_camera;
  CHECK((poses[5 * kLap + 10].translation() - poses[10].translation()).norm() <
        0.01 * poses[kLap / 2].translation().norm());
}

TEST_CASE("points in one voxel merge to their weighted mean, however many voxels there are") {
  constexpr int kVoxels = 5000;
  VoxelMerger merger(0.5);
  for (const auto& [offset, weight] : {std::pair(0.1, 3.0), {0.3, 1.0}}) {
    for (int i = 0; i < kVoxels; ++i) {
      merger.Add({offset - 0.5 * i, 0.2, -0.2}, {0, 0, weight == 1 ? 1.0F : -1.0F},
                 cv::Vec3b(0, 0, weight == 1 ? 200 : 0), weight);
    }
  }
  std::vector<MapPoint> points;
  merger.AppendTo(points, 0);
  REQUIRE(points.size() == kVoxels);
  CHECK(points[8].position.isApprox(Eigen::Vector3f(0.15F - 4, 0.2F, -0.2F)));
  CHECK(points[8].normal.isApprox(Eigen::Vector3f(0, 0, -1)));
  CHECK(points[8].rgb == std::array<std::uint8_t, 3>{50, 0, 0});
}

}  // namespace flowslam::testing
