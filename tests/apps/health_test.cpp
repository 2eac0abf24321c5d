// A run is right, or it says that it is not.
#include <nlohmann/json.hpp>

#include "images/image_writing.h"
#include "summary/run_pieces.h"
#include "tests/checks.h"
#include "tests/support/drive.h"

namespace flowslam::testing {

static nlohmann::json RunAndSummarise(const fs::path& input, const Words& options) {
  const TemporaryFolder folder;
  Succeed(Words{"run", input, "--config", "kitti", "--out", folder / "out"} + options);
  return ReadJson(folder / "out/summary.json");
}

static void CheckDoubtful(const nlohmann::json& summary, const Words& reasons) {
  CHECK(summary.at("health").at("verdict") == "doubtful");
  CheckContains(summary.at("health").at("reasons").dump(), reasons);
}

TEST_CASE("a clean run is good, on the terminal, in the summary and at the top of the report") {
  const TemporaryFolder folder;
  CheckContains(Succeed({"run", ClipFolder(), "--config", "kitti", "--out", folder / "out"}).out,
                {"health       good"});
  const nlohmann::json summary = ReadJson(folder / "out/summary.json");
  CHECK(summary.at("health") ==
        nlohmann::json::parse(R"({"verdict": "good", "reasons": [], "weak_stretches": []})"));
  CHECK(summary.at("segments") == 1);
  CheckContains(ReadBytes(folder / "out/report.html"), {"</h1>\n<div class=\"health good\">"});
}

TEST_CASE("a failed run exits with 1, keeps its outputs, and fails its cell of a study") {
  const TemporaryFolder folder;
  const fs::path clip = CopyOfClip(folder);
  for (int frame = 3; frame < kClipFrames; ++frame) {
    WriteImage(clip / fmt::format("image_0/{:06}.png", frame), cv::Mat1b::zeros(188, 620));
  }
  const Outcome outcome = Flowslam({"run", clip, "--out", folder / "out"});
  CHECK(outcome.code == 1);
  CheckContains(outcome.out, {"health       failed", "7 of the 10 frames are lost"});
  CHECK(ReadTrajectory(folder / "out/trajectory.kitti.txt").world_from_camera.size() ==
        kClipFrames);

  Written(folder / "study.yaml", "sequences: [{input: clip}]\nvariants: {only: {}}");
  const Outcome study = Flowslam({"ablate", folder / "study.yaml", "--out", folder / "study"});
  CHECK(study.code == 1);
  CheckContains(study.err, {"only on clip", "health is failed", "frames are lost"});
}

TEST_CASE("a height in centimetres gets a warning about the speed") {
  const nlohmann::json summary =
      RunAndSummarise(ClipFolder(), {"--set", "scale.camera_height_m=166"});
  CheckDoubtful(summary, {"km/h", "in metres"});
  CheckContains(summary.at("warnings").dump(), {"km/h"});
}

TEST_CASE("the road gives no metres with a focal length that is only a guess") {
  const TemporaryFolder folder;
  const fs::path clip = CopyOfClip(folder);
  fs::remove(clip / "calib.txt");
  const nlohmann::json guessed = RunAndSummarise(clip, {});
  CheckDoubtful(guessed, {"does not determine the lens", "no metres"});
  CHECK(guessed.at("scale") == "arbitrary");
  CHECK(RunAndSummarise(clip, {"--fov", "81.5"}).at("scale") == "metres");
}

TEST_CASE("a cut leaves two segments, and a doubt") {
  StreetDrive drive(0, 8);
  const StreetDrive later(200, 8);
  drive.frames.insert(drive.frames.end(), later.frames.begin(), later.frames.end());
  const RunLog log = drive.Run();
  CHECK(log.result.segments == 2);
  CheckContains(Describe(log), {"2 that never joined", "in piece 1"});
  // In the report no line leads from one to the other, and they do not overlap.
  const std::vector<Stretch> stretches = Stretches(log);
  REQUIRE(stretches.size() == 2);
  const std::vector<Eigen::Vector3d> shifts = ShiftsApart(log.result);
  std::array<Eigen::AlignedBox3d, 2> boxes;
  for (const MapPoint& point : log.result.map) {
    boxes.at(point.piece).extend(point.position.cast<double>() + shifts[point.piece]);
  }
  CHECK(boxes[0].max().x() < boxes[1].min().x());
  REQUIRE(log.health.verdict == Verdict::kDoubtful);
  CheckContains(log.health.reasons[0], {"2 pieces"});
}

TEST_CASE("a focal length that is half as long again is contradicted by one corner") {
  StreetDrive drive(78, 30);
  drive.calibration.fx = drive.calibration.fy = 1.525 * drive.scene.camera.fx;
  const RunLog log = drive.Run();
  CheckContains(log.lens_doubt, {"contradicts"});
  CHECK_FALSE(log.result.metric);
}

TEST_CASE("a path that an overlay stops dead, or holds back at the start, is doubted") {
  for (const int seed : {9, 30, 46}) {
    const RunLog log = SpoiltDrive("overlay", seed).Run();
    REQUIRE(log.health.verdict == Verdict::kDoubtful);
    CheckContains(log.health.reasons.back(), {"stands still"});
  }
}

TEST_CASE("a plane that is seen on one side of the path alone, or is a wall, gives no metres") {
  CHECK_FALSE(SpoiltDrive("overlay", 8).Run().result.metric);
  CHECK_FALSE(SpoiltDrive("mounting", 14).Run().result.metric);
  CheckContains(SpoiltDrive("mounting", 12).Run().result.scale_doubt, {"may be a wall"});
}

TEST_CASE("a road in a corner of the view gives no metres unless the turns confirm its roll") {
  CHECK_FALSE(SpoiltDrive("mounting", 52).Run().result.metric);
  CHECK(SpoiltDrive("mounting", 48).Run().result.metric);
}

TEST_CASE("a Refiner that is held near a wrong lens does not confirm it") {
  CheckContains(SpoiltDrive("lens", 11).Run({}, "default").lens_doubt, {"contradicts"});
}

TEST_CASE("no spoilt drive is both good and over 20 % wrong") {
  int good = 0;
  for (const std::string spoiler : kSpoilers) {
    for (const int seed : {0, 1}) {
      const StreetDrive drive = SpoiltDrive(spoiler, seed);
      const RunLog log = drive.Run();
      if (log.health.verdict != Verdict::kGood) continue;
      ++good;
      CHECK_MESSAGE(drive.Error(log.result) <= 0.2, spoiler, " with seed ", seed);
    }
  }
  // To doubt everything would pass the check above.
  CHECK(good >= 3);
}

}  // namespace flowslam::testing
