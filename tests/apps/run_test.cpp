#include <csignal>
#include <nlohmann/json.hpp>
#include <opencv2/imgcodecs.hpp>
#include <opencv2/videoio.hpp>
#include <thread>

#include "images/image_writing.h"
#include "tests/checks.h"
#include "trajectories/trajectory_file.h"

namespace flowslam::testing {

static std::size_t PoseCount(const fs::path& file) {
  return ReadTrajectory(file).world_from_camera.size();
}

TEST_CASE("a run fills its folder, agrees with eval, and is repeated by its config on one thread") {
  const TemporaryFolder folder;
  const Outcome outcome =
      Succeed({"run", ClipFolder(), "--config", "kitti", "--frames", "1:9", "--save-depth",
               "--video", folder / "v.avi", "--out", folder / "a"});
  CheckContains(outcome.out, {"metres", "ATE", "report.html"});
  CheckContains(outcome.err, {"8/8 frames"});
  for (const char* name : {"trajectory.kitti.txt", "trajectory.tum.txt", "odometry.kitti.txt"}) {
    CHECK(PoseCount(folder / "a" / name) == 8);
  }
  CheckContains(ReadBytes(folder / "a/report.html"),
                {"<svg", "data:image/jpeg;base64", "Time per stage"});
  CheckContains(ReadBytes(folder / "a/map.ply"), {"scale: metres", "property uchar red"});
  CHECK(cv::VideoCapture(folder / "v.avi").get(cv::CAP_PROP_FRAME_COUNT) == 8);
  const cv::Point road(310, 150);
  CHECK(cv::imread(folder / "a/depth/000008.tiff", cv::IMREAD_UNCHANGED).at<float>(road) ==
        doctest::Approx(SharedClip().views[8].depth(road)).epsilon(0.08));
  CHECK(cv::imread(folder / "a/depth_sigma/000008.tiff", cv::IMREAD_UNCHANGED).at<float>(road) > 0);

  const auto score = nlohmann::json::parse(
      Succeed({"eval", folder / "a/trajectory.kitti.txt", ClipFolder() / "poses.txt", "--json"})
          .out);
  CHECK(score == ReadJson(folder / "a/summary.json").at("score"));
  CHECK(score.at("ate_m") < 0.1);
  CheckContains(Succeed({"graph", folder / "a/graph.g2o", "--out", folder / "b.g2o"}).out,
                {"final chi-square"});

  Succeed({"run", "--config", folder / "a/config.yaml", "--threads", "1", "--out", folder / "b"});
  for (const char* name : {"trajectory.kitti.txt", "trajectory.tum.txt", "odometry.kitti.txt",
                           "config.yaml", "map.ply", "graph.g2o"}) {
    CHECK_MESSAGE(ReadBytes(folder / "a" / name) == ReadBytes(folder / "b" / name), name);
  }
}

TEST_CASE("an earlier run is replaced only with --force, and other files never") {
  const TemporaryFolder folder;
  const Words run{"run", ClipFolder(), "--frames", "0:3", "--out", folder / "out"};
  Succeed(run + Words{"--save-depth"});
  Written(folder / "out/depth/notes.txt", "mine");
  const std::string before = ReadBytes(folder / "out/frames.csv");
  CheckRefused(run, {"--force"});
  CheckRefused(run + Words{"--force", "--set", "flow.reach_px=1"}, {"reach_px"});
  CHECK(ReadBytes(folder / "out/frames.csv") == before);
  Succeed(run + Words{"--force"});
  CHECK(ReadBytes(folder / "out/depth/notes.txt") == "mine");
  CHECK_FALSE(fs::exists(folder / "out/depth/000001.tiff"));
}

TEST_CASE("bad input is refused with exit code 2 before anything is written") {
  const TemporaryFolder folder;
  const fs::path clip = CopyOfClip(folder);
  const Words run{"run", clip, "--out", folder / "out"};
  WriteImage(folder / "mask.png", cv::Mat1b(10, 20, 255));
  CheckRefused(run + Words{"--mask", folder / "mask.png"}, {"mask.png", "20x10", "620x188"});
  CheckRefused(run + Words{"--set", "scale.plugin=ground-plane"}, {"scale.camera_height_m"});
  CheckRefused(run + Words{"--config", "kitti", "--set", "scale.camera_height_m=0"},
               {"scale.camera_height_m"});
  CheckRefused(run + Words{"--frames", "3:4"}, {"at least two"});
  CheckRefused(run + Words{"--truth", folder / "absent.txt"}, {"absent.txt"});
  CheckRefused(run + Words{"--confg", "kitti"}, {"did you mean --config?"});
  Written(clip / "times.txt", "0\n2\n1\n");
  CheckRefused(run, {"times.txt:3", "backwards"});
  Written(clip / "times.txt", "0\n1\n");
  CheckRefused(run, {"times.txt", "2 times for 10 frames"});
  fs::remove(clip / "times.txt");
  fs::remove(clip / "calib.txt");
  CheckRefused(run + Words{"--set", "input.find_lens=false"},
               {"no calibration", "--calib", "--fov"});
  CHECK_FALSE(fs::exists(folder / "out"));
  CheckContains(Succeed(run + Words{"--fov", "81", "--set", "input.max_side_px=400"}).err,
                {"processed at 400x121"});
}

TEST_CASE("bad frames are named, marked and skipped, and the rows stay aligned") {
  const TemporaryFolder folder;
  const fs::path clip = CopyOfClip(folder);
  Written(clip / "image_0/000002.png", "");
  fs::resize_file(clip / "image_0/000005.png", 300);
  WriteImage(clip / "image_0/000007.png", cv::Mat1b::zeros(50, 50));
  CheckContains(Succeed({"run", clip, "--config", "kitti", "--out", folder / "out"}).err,
                {"000002.png", "000005.png", "000007.png is 50x50"});
  CHECK(ReadJson(folder / "out/summary.json").at("skipped_frames") == 3);
  CheckContains(ReadBytes(folder / "out/frames.csv"), {"\n5,0.500000000,skipped,"});
  const auto poses = ReadTrajectory(folder / "out/trajectory.kitti.txt").world_from_camera;
  CHECK((poses.at(9).translation() - SharedClip().scene.FirstFromCamera(9).translation()).norm() <
        0.3);
}

TEST_CASE("a video runs, and a truncated one is reported") {
  const TemporaryFolder folder;
  WriteVideo(folder / "my vidéo.avi", ListFiles(ClipFolder() / "image_0", {".png"}));
  const Words run{"run",         folder / "my vidéo.avi",    "--calib", ClipFolder() / "calib.txt",
                  "--truth",     ClipFolder() / "poses.txt", "--force", "--out",
                  folder / "out"};
  CheckContains(Succeed(run).out, {"arbitrary"});
  CHECK(ReadJson(folder / "out/summary.json").at("score").at("ate_m") < 0.1);
  fs::resize_file(folder / "my vidéo.avi", fs::file_size(folder / "my vidéo.avi") / 2);
  const Outcome cut = Flowslam(run);
  CHECK(cut.code == 1);
  CheckContains(cut.err, {"truncated", "of its 10 frames"});
  CHECK(PoseCount(folder / "out/trajectory.kitti.txt") >= 2);
}

TEST_CASE(
    "a plugin that misbehaves stops the run by name and frame, and the poses so far are kept") {
  for (const auto& [kind, fault] : {std::pair<std::string, std::string>("flow", "size"),
                                    {"flow", "finite"},
                                    {"flow", "no-exception"},
                                    {"scale", "finite"}}) {
    const TemporaryFolder folder;
    const Outcome outcome = Flowslam(
        {"run", ClipFolder(), "--out", folder / "out", "--plugin-path", Fixture("faulty-" + kind),
         "--set", "odometry.min_parallax_px=1", "--set", kind + ".plugin=faulty", "--set",
         kind + ".from_frame=4", "--set", fmt::format("{}.fault={}", kind, fault)});
    CHECK(outcome.code == 1);
    CheckContains(outcome.err, {kind + " plugin faulty", "at frame 4", fault});
    CHECK(PoseCount(folder / "out/trajectory.kitti.txt") == 4);
    CHECK(ReadJson(folder / "out/summary.json").at("outcome") == "failed");
  }
}

TEST_CASE("a plugin that fails at the very end leaves the odometry's trajectory, and a summary") {
  for (const std::string kind : {"loop", "refine"}) {
    const TemporaryFolder folder;
    const Outcome outcome =
        Flowslam({"run", ClipFolder(), "--config", "kitti", "--out", folder / "out",
                  "--plugin-path", Fixture("faulty-" + kind), "--set", kind + ".plugin=faulty",
                  "--set", kind + ".fault=no-exception"});
    CHECK(outcome.code == 1);
    CheckContains(outcome.err, {kind + " plugin faulty", "today"});
    const nlohmann::json summary = ReadJson(folder / "out/summary.json");
    CHECK(summary.at("outcome") == "failed");
    CHECK(summary.at("score").at("matched_poses") == kClipFrames);
    CHECK(summary.at("score").at("ate_m") < 0.1);
  }
}

TEST_CASE("a run writes each frame's deviations, its keyframes and the refined lens") {
  const TemporaryFolder folder;
  CheckContains(Succeed({"run", ClipFolder(), "--out", folder / "out"}).out,
                {"refined lens", "not determine"});
  CheckContains(
      ReadBytes(folder / "out/frames.csv"),
      {",refine_ms,keyframe,sigma_x,sigma_y,sigma_z,sigma_rx_deg,sigma_ry_deg,sigma_rz_deg,",
       ",explained,map_agreement,placed,map_x,map_y,map_z,map_qx,map_qy,map_qz,map_qw,delay_ms,"});
  const TextRow last = ReadTable(folder / "out/frames.csv").back();
  const std::size_t placed = 25;
  CHECK(last.Number(placed) == 1);
  CHECK(last.Number(placed - 2) > 0.9);  // explained
  CHECK(last.Number(placed - 1) > 0.9);  // map_agreement
  for (std::size_t column = placed - 8; column < placed - 2; ++column) {
    CHECK(last.Number(column) > 0);
    CHECK(last.Number(column) < 0.1);
  }
  const nlohmann::json summary = ReadJson(folder / "out/summary.json");
  const std::vector<TextRow> keyframes = ReadTable(folder / "out/keyframes.csv");
  CHECK(summary.at("keyframes") == keyframes.size());
  const auto poses = ReadTrajectory(folder / "out/trajectory.kitti.txt").world_from_camera;
  CHECK(PoseAt(keyframes.back(), 3)
            .isApprox(poses.at(std::lround(keyframes.back().Number(1))), 1e-6));
  CHECK(summary.at("refined_lens").at("fx").at("determined") == 0);
}

TEST_CASE("a signal loses no pose") {
  const TemporaryFolder folder;
  fs::create_directory(folder / "long");
  for (int i = 0; i < 5000; ++i) {
    fs::create_symlink(ClipFolder() / fmt::format("image_0/{:06}.png", std::abs(i % 18 - 9)),
                       folder / fmt::format("long/{}.png", i));
  }
  for (const int signal : {SIGINT, SIGTERM, SIGKILL}) {
    const fs::path out = folder / std::to_string(signal);
    Command command({"run", folder / "long", "--calib", ClipFolder() / "calib.txt", "--out", out});
    for (int wait = 0; wait < 6000 && ReadBytes(out / "odometry.kitti.txt").size() < 1000; ++wait) {
      std::this_thread::sleep_for(std::chrono::milliseconds(10));
    }
    command.Signal(signal);
    CHECK(command.Wait().code != 0);
    CHECK(PoseCount(out / "odometry.kitti.txt") >= 5);
    if (signal == SIGKILL) continue;
    CHECK(PoseCount(out / "trajectory.kitti.txt") == PoseCount(out / "odometry.kitti.txt"));
    CHECK(ReadJson(out / "summary.json").at("outcome") == "interrupted");
  }
}

TEST_CASE("a write that fails is an error, and leaves whole rows") {
  const TemporaryFolder folder;
  // The limit is in blocks of 512 bytes. It lets config.yaml through, but not all of frames.csv.
  const Outcome outcome = Flowslam({"run", ClipFolder(), "--out", folder / "out"}, "ulimit -f 5");
  CHECK(outcome.code == 1);
  CheckContains(outcome.err, {"cannot write", "frames.csv"});
  CHECK(PoseCount(folder / "out/odometry.kitti.txt") < kClipFrames);
}

TEST_CASE("flow writes its files and scores itself") {
  const TemporaryFolder folder;
  const Outcome outcome =
      Succeed({"flow", ClipFolder() / "image_0/000000.png", ClipFolder() / "image_0/000001.png",
               "--truth", ClipFolder() / "flow/000000.png", "--out", folder / "f"});
  CheckContains(outcome.out, {"endpoint error", "outliers", "AUSE", "coverage"});
  CHECK(cv::norm(ReadFlowFile(folder / "f/flow.flo").flow(140, 310) -
                 SharedClip().views[0].flow.flow(140, 310)) < 0.5);
  CHECK(ReadCovarianceFile(folder / "f/flow.pfm").size() ==
        cv::imread(folder / "f/uncertainty.png").size());

  const auto score = nlohmann::json::parse(
      Succeed({"flow", ClipFolder() / "image_0/000000.png", ClipFolder() / "image_0/000001.png",
               "--truth", ClipFolder() / "flow/000000.png", "--out", folder / "g", "--as-odometry",
               "--config", "fast", "--json"})
          .out);
  CHECK(ReadFlowFile(folder / "g/flow.flo").flow.size() == SharedClip().frames[0].grey.size() / 12);
  CHECK(score.at("outliers_percent").get<double>() < 2);
}

}  // namespace flowslam::testing
