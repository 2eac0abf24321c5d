#include <nlohmann/json.hpp>

#include "flowslam/trajectory.h"
#include "images/image_writing.h"
#include "tests/checks.h"
#include "tests/support/drive.h"

namespace flowslam::testing {

TEST_CASE("--map gives poses in a saved map's frame, and nothing harms that map") {
  const TemporaryFolder folder;
  const fs::path map = folder / "out/map.flowslam";
  const Words run{"run", ClipFolder(), "--config", "kitti", "--out", folder / "out", "--force"};
  CheckContains(Succeed(run + Words{"--save-map"}).out, {"saved map", map});
  const std::string saved = ReadBytes(map);

  const Words later = run + Words{"--frames", "4:", "--map", map};
  CheckContains(Succeed(later).out, {"6 of 6 frames placed", "live from frame 4"});
  const auto poses = ReadTrajectory(folder / "out/trajectory.kitti.txt").world_from_camera;
  CHECK((poses[0].translation() - SharedClip().scene.FirstFromCamera(4).translation()).norm() <
        0.2);
  CHECK(ReadJson(folder / "out/summary.json").at("loaded_map").at("placed_frames") == 6);
  CHECK(ReadBytes(map) == saved);

  // Room for all the files before the map, in blocks of 512 bytes, but not for the map.
  const std::string full_disk = fmt::format("trap '' XFSZ; ulimit -f {};", saved.size() / 512 - 8);
  const Outcome full =
      Flowslam(later + Words{"--save-map", "--set", "output.map_points=0"}, full_disk);
  CHECK(full.code == 1);
  CheckContains(full.err, {"cannot write " + map.string()});
  CHECK(ReadBytes(map) == saved);
  CHECK(ListFiles(folder / "out", {".draft"}).empty());

  Succeed(later + Words{"--save-map"});
  CHECK(ReadBytes(map) != saved);
}

TEST_CASE("a run that is never found in its map fails, and saves none") {
  const TemporaryFolder folder;
  Succeed({"run", ClipFolder(), "--save-map", "--out", folder / "map"});
  Succeed({"simulate", "forest", "--frames", "4", "--no-dense-truth", "--out", folder / "forest"});
  const Outcome lost = Flowslam({"run", folder / "forest", "--map", folder / "map/map.flowslam",
                                 "--save-map", "--out", folder / "out"});
  CHECK(lost.code == 1);
  CheckContains(lost.out, {"never found in", "0 of 4 frames placed"});
  CHECK_FALSE(fs::exists(folder / "out/map.flowslam"));
}

TEST_CASE("a piece that never joins a map in metres does not take its metres") {
  const TemporaryFolder folder;
  int count = 0;
  for (const int start : {0, 200}) {
    for (const cv::Mat1b& grey : StreetDrive(start, 8).frames) {
      Written(folder / fmt::format("frames/{:02}.png", count++), EncodeImage(".png", grey));
    }
  }
  const Words run{"run", folder / "frames", "--fov", "81.5"};
  Succeed(run + Words{"--config", "kitti", "--frames", ":8", "--save-map", "--out", folder / "a"});
  Succeed(run + Words{"--map", folder / "a/map.flowslam", "--out", folder / "b"});
  CheckContains(ReadBytes(folder / "b/map.ply"), {"scale: metres"});
  CheckContains(ReadBytes(folder / "b/map_pieces/1.ply"), {"scale: arbitrary"});
}

TEST_CASE("a map that cannot be read or saved is refused before anything is written") {
  const TemporaryFolder folder;
  const Words run{"run", ClipFolder(), "--out", folder / "out"};
  CheckRefused(run + Words{"--map", Written(folder / "notes.txt", "not a map at all")},
               {"notes.txt", "no flowslam map"});
  CheckRefused(run + Words{"--save-map", "--set", "loop.plugin=none"}, {"none keeps no map"});
  const std::string name(200, 'a');
  CheckRefused({"run", ClipFolder(), "--save-map", "--out", folder / "out" / name / name / name},
               {"SQLite takes only", "shorter"});
  CHECK_FALSE(fs::exists(folder / "out"));
}

}  // namespace flowslam::testing
