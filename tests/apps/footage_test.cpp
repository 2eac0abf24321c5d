// Footage with no calibration, with a wrong one, or with a part of the vehicle in view.
#include <nlohmann/json.hpp>
#include <opencv2/imgproc.hpp>

#include "flowslam/dataset_reader.h"
#include "images/image_writing.h"
#include "survey/fixed_parts.h"
#include "survey/lens_algebra.h"
#include "tests/tracked.h"
#include "trajectories/pose_text.h"

namespace flowslam::testing {

/// A flight among trees, looking about.
static const Flight& Wander() {
  static const Flight flight(36, [](int frame) {
    return Heading({0.2 * frame, -2 - 0.3 * std::sin(frame / 5.0), 0.1 * frame},
                   0.7 * std::sin(frame / 7.0), -0.3 + 0.15 * std::cos(frame / 4.0));
  });
  return flight;
}

/// Writes the flight, each frame as `spoil` leaves it, and its truth.
template <typename Spoil>
static fs::path WriteWander(const fs::path& folder, Spoil spoil) {
  std::string poses;
  for (const Frame& frame : Wander().frames) {
    Written(folder / fmt::format("{}.png", frame.index),
            EncodeImage(".png", spoil(frame.grey.clone())));
    poses += KittiRow(Wander().scene.FirstFromCamera(frame.index)) + '\n';
  }
  Written(folder / "poses.txt", poses);
  return folder;
}

static const LensEstimate kOtherLens{{320, 240, 290, 290, 163, 117}, {-0.15, 0}};

static fs::path WanderThroughOtherLens(const fs::path& folder) {
  cv::Mat2f sources(240, 320);
  sources.forEach([](cv::Vec2f& source, const int* at) {
    const Eigen::Vector2d pixel = Wander().scene.camera.Project(kOtherLens.Ray({at[1], at[0]}));
    source = cv::Vec2d(pixel.x(), pixel.y());
  });
  return WriteWander(folder, [&](const cv::Mat1b& grey) {
    cv::Mat1b seen;
    cv::remap(grey, seen, sources, cv::noArray(), cv::INTER_CUBIC);
    return seen;
  });
}

TEST_CASE("a run finds its lens, and its camera.yaml repeats it") {
  const TemporaryFolder folder;
  const fs::path input = WanderThroughOtherLens(folder / "in");
  CheckContains(Succeed({"run", input, "--out", folder / "a"}).out,
                {"pinhole of 60.", "from the footage"});
  const nlohmann::json summary = ReadJson(folder / "a/summary.json");
  const nlohmann::json& camera = summary.at("camera");
  CHECK(camera.at("estimated") == true);
  CHECK(std::abs(camera.at("fx").get<double>() / 290 - 1) < 0.02);
  CHECK(std::abs(camera.at("distortion").at(0).get<double>() + 0.15) < 0.03);
  CHECK(summary.at("score").at("ate_m") < 0.02);
  CHECK(summary.at("warnings").empty());

  const std::string trajectory = ReadBytes(folder / "a/trajectory.kitti.txt");
  Succeed({"run", input, "--calib", folder / "a/camera.yaml", "--out", folder / "a", "--force"});
  CHECK(ReadBytes(folder / "a/trajectory.kitti.txt") == trajectory);
  CHECK(ReadCalibration(folder / "a/camera.yaml", {}).camera.fx == camera.at("fx"));
  CHECK(DatasetReader(LoadConfig("kitti", {"input.path=" + input.string()})).Pinhole().fx ==
        camera.at("fx"));
}

TEST_CASE("a straight drive keeps the lens that it starts from, and says so") {
  const TemporaryFolder folder;
  const Outcome outcome = Succeed({"run", ClipFolder(), "--fov", "75", "--out", folder / "out"});
  CheckContains(outcome.err, {"does not determine the lens", "--fov", "--calib"});
  CheckContains(outcome.out, {"pinhole of 75.0 degrees, from --fov"});
  CHECK(ReadJson(folder / "out/summary.json").at("camera").at("estimated") == false);
}

TEST_CASE("a calibration that the footage contradicts gets a warning with the better value") {
  const TemporaryFolder folder;
  const fs::path input = WanderThroughOtherLens(folder / "in");
  Written(input / "calib.txt", "240 240 160 120");
  for (const char* refiner : {"refine.plugin=bundle-adjustment", "refine.plugin=none"}) {
    const std::string text =
        Succeed({"run", input, "--set", refiner, "--out", folder / "out", "--force"}).err;
    CheckContains(text, {"contradicts", "calib.txt", "not 240.0"});
    const std::string lead = "a focal length of ";
    CHECK(std::abs(std::atof(text.c_str() + text.find(lead) + lead.size()) / 290 - 1) < 0.03);
  }
}

TEST_CASE("a user's own camera.yaml survives a run into its folder") {
  const TemporaryFolder folder;
  const std::string mine = "# Mine.\n" + FormatCalibration({"", SharedClip().scene.camera});
  const fs::path file = Written(folder / "camera.yaml", mine);
  const Words run{"run", ClipFolder(), "--frames", "0:3", "--calib", file, "--out", folder / ""};
  Succeed(run);
  Succeed(run + Words{"--force"});
  CHECK(ReadBytes(file) == mine);
}

TEST_CASE("a lens and what was left wrong with it combine into the true one") {
  // The frames were undistorted rightly, but round a centre that is 5 px to the left.
  const Calibration used{
      "", {640, 480, 400, 400, 315, 240}, Lens::kRadialTangential, {-0.2, 0.04, 0, 0}};
  const Camera pinhole = Rectifier(used, 640, {}).Pinhole();
  CHECK(pinhole.removed_k1 == doctest::Approx(-0.19));
  LensEstimate refined{pinhole};
  refined.camera.cx += 5;
  refined.tangential = {0, -pinhole.removed_k1 * 5 / 400};
  Calibration truth = used;
  truth.camera.cx += 5;
  CHECK(Disagreement(truth, used) > 0.02);
  CHECK(Disagreement(truth, CombineLenses(used, pinhole, refined)) < 0.002);
}

static cv::Mat1b FixedPartsOf(const fs::path& input) {
  const Sequence sequence({input});
  Preview preview(sequence, 640, 100, nullptr);
  return FindFixedParts(preview).parts;
}

TEST_CASE("a rig and burnt-in text are left out with no mask, and the report shows them") {
  const TemporaryFolder folder;
  const cv::Rect rig(0, 170, 320, 70);
  const fs::path input = WriteWander(folder / "in", [&](cv::Mat1b grey) {
    SharedClip().frames[0].grey(cv::Rect({0, 20}, rig.size())).copyTo(grey(rig));
    cv::putText(grey, "2024-05-17", {10, 25}, cv::FONT_HERSHEY_SIMPLEX, 0.7, 255, 2);
    return grey;
  });
  const cv::Mat1b parts = FixedPartsOf(input);
  REQUIRE(parts.size() == cv::Size(320, 240));
  CHECK(cv::mean(parts(rig))[0] > 0.95 * 255);
  CHECK(cv::mean(parts(cv::Rect(12, 12, 120, 12)))[0] > 0.75 * 255);
  CHECK(cv::mean(parts.rowRange(40, 160))[0] < 0.01 * 255);

  Written(input / "calib.txt", "210 210 159.5 119.5");
  CheckContains(Succeed({"run", input, "--out", folder / "out"}).out, {"moves with the camera"});
  CHECK(ReadJson(folder / "out/summary.json").at("score").at("ate_m") < 0.02);
  CheckContains(ReadBytes(folder / "out/report.html"), {"<h2>Left out</h2>"});
}

TEST_CASE("nothing is left out of clean footage, nor of a noisy camera that stands still") {
  const TemporaryFolder folder;
  CHECK(FixedPartsOf(WriteWander(folder / "clean", [](cv::Mat1b grey) { return grey; })).empty());
  cv::RNG random(1);
  CHECK(FixedPartsOf(WriteWander(folder / "still", [&](cv::Mat1b grey) {
          random.fill(grey, cv::RNG::UNIFORM, 0, 30);
          return cv::Mat1b(grey + Wander().frames[0].grey);
        })).empty());
}

}  // namespace flowslam::testing
