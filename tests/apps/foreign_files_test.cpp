#include <nlohmann/json.hpp>

#include "images/image_writing.h"
#include "tests/checks.h"
#include "tests/support/winding_path.h"
#include "trajectories/pose_text.h"

namespace flowslam::testing {

TEST_CASE("a run on a second camera says what it read, and eval scores it in the same frame") {
  const TemporaryFolder folder;
  const Scene& scene = SharedClip().scene;
  const Camera& camera = scene.camera;
  const Eigen::Isometry3d body_from_camera = MakePose(RotationFromVector({0, 0, 1.5}), {0, 0.5, 0});
  std::string list = "#timestamp [ns],filename\n";
  std::string truth;
  for (int i = 0; i < 5; ++i) {
    const std::int64_t time = 12'000'000'000 + i * 100'000'000LL;
    Written(folder / fmt::format("mav0/cam1/data/{}.png", i),
            EncodeImage(".png", SharedClip().frames[i].grey));
    list += fmt::format("{},{}.png\n", time, i);
    truth += fmt::format("{},{}\n", time,
                         ScalarFirstRow(scene.world_from_camera[i] * body_from_camera.inverse()));
  }
  Written(folder / "mav0/cam1/data.csv", list);
  Written(folder / "mav0/cam0/sensor.yaml", "T_BS: 1 0 0 0 0 1 0 0 0 0 1 0 0 0 0 1");
  Written(folder / "mav0/cam1/sensor.yaml",
          fmt::format("T_BS: {} 0 0 0 1\nintrinsics: [{}, {}, {}, {}]\ndistortion_guess: 0.1",
                      KittiRow(body_from_camera), camera.fx, camera.fy, camera.cx, camera.cy));
  const fs::path truth_file = Written(folder / "mav0/mocap0/data.csv", truth);

  const Outcome run = Succeed({"run", folder / "mav0/cam1", "--out", folder / "out"});
  CheckContains(run.out,
                {"(EuRoC)", "times in ns, by the header", "Kalibr or EuRoC", "truth frame  cam1"});
  CheckContains(run.err, {"warning", "distortion_guess"});
  const nlohmann::json summary = ReadJson(folder / "out/summary.json");
  CHECK(summary.at("times").at("unit") == "ns");
  CHECK(summary.at("camera").at("format") == "Kalibr or EuRoC");
  CHECK(summary.at("score").at("orientation_deg") < 0.5);
  CHECK(nlohmann::json::parse(
            Succeed({"eval", folder / "out/trajectory.kitti.txt", truth_file, "--json"}).out) ==
        summary.at("score"));
}

TEST_CASE("beside calendar times, an odometer may have dates or count from the first frame") {
  const TemporaryFolder folder;
  const fs::path clip = CopyOfClip(folder);
  std::string stamps;
  for (int i = 0; i < kClipFrames; ++i)
    stamps += fmt::format("2011-09-26 13:02:{:012.9f}\n", 25 + 0.2 * i);
  Written(clip / "times.txt", stamps);
  for (const char* readings : {"0 0\n2 10", "1317042145000000000,0\n1317042147000000000,10"}) {
    Succeed({"run", clip, "--frames", "3:8", "--config", "kitti", "--force", "--out",
             folder / "out", "--set", "scale.plugin=external", "--set",
             "scale.quantity=total-distance", "--set",
             "scale.odometer_file=" + Written(folder / "wheel.txt", readings).string()});
    const Trajectory path = ReadTrajectory(folder / "out/trajectory.kitti.txt");
    CHECK(path.world_from_camera.back().translation().norm() == doctest::Approx(4).epsilon(0.02));
  }
}

TEST_CASE("an unreadable truth stops a run only if it was named") {
  const TemporaryFolder folder;
  const fs::path clip = CopyOfClip(folder);
  const Words run{"run", clip, "--frames", "0:3", "--out", folder / "out"};
  CheckRefused(run + Words{"--truth", Written(clip / "poses.txt", "1 2 3 4 5")}, {"poses.txt:1"});
  CheckContains(Succeed(run).err, {"warning", "not scored", "poses.txt:1"});
}

}  // namespace flowslam::testing
