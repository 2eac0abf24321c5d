// Streams from ffmpeg, on the loopback address.
#include <csignal>
#include <nlohmann/json.hpp>
#include <thread>

#include "report/report_samples.h"
#include "study/process.h"
#include "tests/checks.h"
#include "tests/support/loopback.h"
#include "text/url.h"

namespace flowslam::testing {

static void WaitFor(const std::function<bool()>& condition) {
  for (int tries = 0; tries < 3000 && !condition(); ++tries) {
    std::this_thread::sleep_for(std::chrono::milliseconds(20));
  }
  REQUIRE(condition());
}

/// The shared clip, there and back without end, for the first who connects.
struct ClipStream {
  explicit ClipStream(int frames_per_second) {
    for (int i = 0; i < 2 * (kClipFrames - 1); ++i) {
      const int frame = std::min(i, 2 * (kClipFrames - 1) - i);
      fs::create_symlink(ClipFolder() / fmt::format("image_0/{:06}.png", frame),
                         folder / fmt::format("{}.png", i));
    }
    ffmpeg.emplace(Words{"/bin/sh", "-c",
                         fmt::format("echo $$ >{0}/id; exec ffmpeg -v quiet -re -loop 1 -framerate "
                                     "{1} -i {0}/%d.png -c:v mpeg4 -q:v 2 -g 5 "
                                     "-f nut tcp://127.0.0.1:{2}?listen",
                                     (folder / ".").string(), frames_per_second, port)});
    WaitForListener(port);
  }

  Command Track(const Words& options) const {
    return Command(Words{"run", fmt::format("tcp://me:secret@127.0.0.1:{}", port), "--config",
                         "kitti", "--calib", ClipFolder() / "calib.txt", "--out", folder / "out"} +
                   options);
  }
  void WaitForPoses(int count) const {
    WaitFor([&] {
      return std::ranges::count(ReadBytes(folder / "out/odometry.kitti.txt"), '\n') >= count;
    });
  }
  void Freeze(bool frozen) const {
    kill(std::stoi(ReadBytes(folder / "id")), frozen ? SIGSTOP : SIGCONT);
  }

  TemporaryFolder folder;
  int port = SilentServer().port;
  std::optional<Process> ffmpeg;
};

TEST_CASE("a stream that is too fast is tracked until Ctrl-C, and the dropped frames are counted") {
  const ClipStream stream(200);
  Command command = stream.Track({"--poses", "-"});
  stream.WaitForPoses(5);
  command.Signal(SIGINT);
  const Outcome outcome = command.Wait();

  const nlohmann::json summary = ReadJson(stream.folder / "out/summary.json");
  const std::vector<TextRow> rows = ReadTable(stream.folder / "out/frames.csv");
  const int tracked = summary.at("frames");
  const int dropped = summary.at("dropped_frames");
  CHECK(summary.at("outcome") == "complete");
  CHECK(dropped > 0);
  CHECK(tracked + dropped == std::stoi(rows.back().fields.at(0)) + 1);
  constexpr std::size_t kDelayColumn = 33;
  CHECK(rows.back().Number(kDelayColumn) > 0);
  CHECK(std::ranges::count(outcome.out, '\n') == tracked);
  CheckContains(outcome.err, {fmt::format("{} frames dropped", dropped), "me:***@127.0.0.1"});
  for (const fs::path& file : fs::directory_iterator(stream.folder / "out")) {
    CHECK_MESSAGE(ReadBytes(file).find("secret") == std::string::npos, file);
  }
}

TEST_CASE("a stalled stream ends the run, with all its outputs") {
  const ClipStream stream(5);
  Command command = stream.Track({"--set", "input.stall_s=3"});
  stream.WaitForPoses(4);
  stream.Freeze(true);
  const Outcome outcome = command.Wait();
  stream.Freeze(false);
  CHECK(outcome.code == 0);
  CheckContains(outcome.err, {"no frame came for 3 s"});
  CHECK(ReadJson(stream.folder / "out/summary.json").at("outcome") == "stalled");
  CHECK(ReadTrajectory(stream.folder / "out/trajectory.tum.txt").world_from_camera.size() >= 4);
}

TEST_CASE("the report's frames are spread over a run, whether or not its length is known") {
  const auto chosen = [](int expected) {
    ReportSamples samples;
    for (int index = 0; index < 300; ++index) {
      const FrameStatus status = index % 2 == 1 ? FrameStatus::kTracked : FrameStatus::kSmallMotion;
      samples.Offer({.index = index}, {.status = status}, expected);
    }
    return samples.FrameIndices();
  };
  CHECK(chosen(300) == std::vector{49, 149, 249});
  CHECK(chosen(0) == std::vector{63, 127, 255});
}

TEST_CASE("a live source that gives nothing is refused") {
  const auto url = [](int port) { return fmt::format("rtsp://127.0.0.1:{}/camera", port); };
  const SilentServer silent;
  CheckRefused({"run", url(silent.port), "--set", "input.stall_s=0.3"}, {"sent no frame in 0.3 s"});
  const int closed = SilentServer().port;
  CheckRefused({"run", url(closed)}, {url(closed), "Connection refused"});
  CheckRefused({"run", "file:///video.mp4"}, {"is no stream", "rtsp"});
  CheckRefused({"run", "/dev/video99"}, {"plug the camera in"});
}

TEST_CASE("only the password of a URL is hidden") {
  CHECK(WithoutPassword("rtsp://me:p@ss@camera:554/a@b") == "rtsp://me:***@camera:554/a@b");
  CHECK(WithoutPassword("rtsp://me:se/c#ret@camera/a") == "rtsp://me:***@camera/a");
  CHECK(WithoutPassword("rtsp://me:12/34@camera/a") == "rtsp://me:***@camera/a");
  for (const char* scheme : {"rtsp", "rtspt"}) {
    const Outcome outcome =
        Flowslam({"run", fmt::format("{}://localhost:se/cret@127.0.0.1/main", scheme)});
    CheckContains(outcome.err, {"localhost:***@127.0.0.1", "%2F"});
    CHECK(outcome.err.find("cret") == std::string::npos);
  }
  for (const std::string text :
       {"rtsp://camera:554/a@b", "udp://@:5000", "rtsp://me@camera:554", "/a:b@c"}) {
    CHECK(WithoutPassword(text) == text);
  }
}

TEST_CASE("--poses prints the live poses, and a comment for a frame that has none") {
  const TemporaryFolder folder;
  const fs::path clip = CopyOfClip(folder);
  Written(clip / "image_0/000003.png", "");
  const Words run{"run", clip,    "--config",     "kitti",  "--frames",
                  "0:6", "--out", folder / "out", "--poses"};
  const std::string printed = Succeed(run + Words{"-"}).out;
  CheckContains(printed, {"# 0.300000000 skipped\n"});
  const Trajectory poses = ReadTrajectory(Written(folder / "printed.txt", printed));
  const Trajectory live = ReadTrajectory(folder / "out/odometry.kitti.txt");
  REQUIRE(poses.world_from_camera.size() == 5);
  CHECK(poses.world_from_camera.back().isApprox(live.world_from_camera.back(), 1e-7));
  CheckRefused(run + Words{folder / "printed.txt"}, {"exists", "--force"});
}

TEST_CASE("the native command says what to install for a bag, a view and a Python plugin") {
  const TemporaryFolder folder;
  for (const std::string start : {"#ROSBAG V2.0\n", "\x89MCAP0\r\n"}) {
    CheckRefused({"run", Written(folder / "drive", start)}, {"ROS bag", "flowslam[ros]"});
  }
  CheckRefused({"run", Written(folder / "drive.db3", "SQLite format 3")}, {"flowslam[ros]"});
  Written(folder / "bag/metadata.yaml", "rosbag2_bagfile_information:\n");
  CheckRefused({"run", folder / "bag"}, {"flowslam[ros]"});
  CheckRefused({"run", "--view", ClipFolder()}, {"flowslam[view]"});
  CheckRefused({"run", ClipFolder(), "--topic", "/camera"}, {"--topic is for a ROS bag"});
  Written(folder / "mine/plugin.py", "");
  CheckRefused({"run", ClipFolder(), "--set", "flow.plugin=mine", "--plugin-path", folder / "mine"},
               {"mine/plugin.py", "pip install"});
}

}  // namespace flowslam::testing
