// Depth images and a second camera's, as users store them.
#include <fmt/ranges.h>

#include <nlohmann/json.hpp>
#include <opencv2/imgproc.hpp>

#include "flowslam/dataset_reader.h"
#include "images/image_writing.h"
#include "images/ros_image.h"
#include "rigs/rig_file.h"
#include "tests/checks.h"

namespace flowslam::testing {
namespace {

const cv::Size kPictureSize(96, 64);

void WriteFlat(const fs::path& file, int type, double value, cv::Size size = kPictureSize) {
  fs::create_directories(file.parent_path());
  WriteImage(file, cv::Mat(size, type, cv::Scalar::all(value)));
}

/// Three frames with a lens, as rgb/frame-0.png and so on.
fs::path PlainRecording(const TemporaryFolder& folder) {
  for (int i = 0; i < 3; ++i) WriteFlat(folder / fmt::format("rgb/frame-{}.png", i), CV_8UC1, 100);
  return Written(folder / "calib.txt", "80 80 47.5 31.5").parent_path();
}

DatasetReader ReaderOf(const fs::path& input, const Words& settings) {
  return DatasetReader(LoadConfig("default", Words{"input.path=" + input.string()} + settings));
}

/// The depth in the middle of each frame in millimetres, or 0 if it has none.
std::vector<int> MiddleDepths(const fs::path& input, const Words& settings = {"input.depth=auto"}) {
  DatasetReader reader = ReaderOf(input, settings);
  std::vector<int> depths;
  while (const std::optional<InputFrame> next = reader.Next())
    depths.push_back(
        next->readings.depth_m.empty() ? 0 : cvRound(1000 * next->readings.depth_m(32, 48)));
  return depths;
}

/// Where the second camera is in the first one's frame.
Eigen::Vector3d PlaceOfSecond(const std::string& first, const std::string& second,
                              bool is_rectified = false) {
  const auto pose = ReadRig({{first, "first"}, 0}, {{second, "second"}, 1}, is_rectified);
  return pose.value_or(Eigen::Isometry3d::Identity()).inverse().translation();
}

}  // namespace

TEST_CASE("TUM's depth is paired by its own times, and read in its own unit") {
  const TemporaryFolder folder;
  Written(folder / "rgb.txt",
          "10.00 rgb/frame-0.png\n10.10 rgb/frame-1.png\n10.20 rgb/frame-2.png\n");
  Written(folder / "depth.txt",
          "# depth\n9.90 depth/a.png\n10.01 depth/b.png\n10.14 depth/c.png\n10.19 depth/d.png\n");
  for (const char name : {'a', 'b', 'c', 'd'})
    WriteFlat(folder / fmt::format("depth/{}.png", name), CV_16UC1, 5000 * (name - 'a'));
  const fs::path input = PlainRecording(folder);
  CHECK(MiddleDepths(input) == std::vector{1000, 0, 3000});
  CHECK(MiddleDepths(input, {"input.depth=" + (folder / "depth/").string(), "input.frames=::2"}) ==
        std::vector{1000, 3000});
  CheckContains(ReaderOf(input, {"input.depth=auto", "input.depth_unit_m=0.001"}).Warnings().at(0),
                {"--depth-unit", "0.0002"});
  CHECK(ReaderOf(input, {}).Sensors().unused == Words{"depth"});
}

TEST_CASE("a folder of depth is paired by its names, as millimetres or as floats of any size") {
  const TemporaryFolder folder;
  const fs::path input = PlainRecording(folder);
  for (const int i : {0, 2})
    WriteFlat(folder / fmt::format("depth/cam1_000{}_depth.png", i), CV_16UC1, 1000 + i);
  CHECK(MiddleDepths(input) == std::vector{1000, 0, 1002});
  for (const int i : {0, 1, 2})
    WriteFlat(folder / fmt::format("floats/frame-{}.tiff", i), CV_32FC1, 0.5 + i, kPictureSize / 4);
  CHECK(MiddleDepths(input, {"input.depth=" + (folder / "floats").string()}) ==
        std::vector{500, 1500, 2500});
}

TEST_CASE("depth is never blended across an edge, though it is shrunk and undistorted") {
  const TemporaryFolder folder;
  cv::Mat1w steps(kPictureSize * 3, 1000);
  cv::circle(steps, {140, 90}, 50, 4000, cv::FILLED);
  fs::create_directories(folder / "depth");
  for (int i = 0; i < 3; ++i) WriteImage(folder / fmt::format("depth/{}.png", i), steps);
  const fs::path input = PlainRecording(folder);
  Written(folder / "calib.txt", "80 80 47.5 31.5 -0.2 0.05 0 0");
  const cv::Mat1f depth_m =
      ReaderOf(input, {"input.depth=auto"}).Next().value_or(InputFrame()).readings.depth_m;
  CHECK(cv::countNonZero(depth_m > 3.99) > 500);
  CHECK(cv::countNonZero((depth_m > 1.01) & (depth_m < 3.99)) == 0);
}

TEST_CASE("depth that cannot be a frame's is refused with its cause") {
  const TemporaryFolder folder;
  const fs::path input = PlainRecording(folder);
  const auto refusal = [&](const std::string& name) {
    return Refusal([&] { ReaderOf(input, {"input.depth=" + (folder / name).string()}); });
  };
  CheckContains(Refusal([&] { ReaderOf(input, {"input.depth=auto"}); }),
                {"--depth auto", "no depth images"});
  CheckContains(refusal("nowhere"), {"no such file"});
  CheckContains(refusal("rgb"), {"8 bits", "a picture"});
  WriteFlat(folder / "square/0.png", CV_16UC1, 1000, {64, 64});
  CheckContains(refusal("square"), {"64x64", "not registered"});
  for (const int i : {70, 71}) WriteFlat(folder / fmt::format("other/{}.png", i), CV_16UC1, 1000);
  CheckContains(refusal("other"), {"neither the names nor the times"});
}

TEST_CASE("a bag's depth is decoded from floats of either byte order, and from compressedDepth") {
  BagImage floats{.data = {0x3F, 0xC0, 0, 0},
                  .encoding = "32FC1",
                  .width = 1,
                  .height = 1,
                  .step = 4,
                  .big_endian = true};
  CHECK(DecodeRosDepth(floats, "").at<float>(0) == 1.5);
  const std::array header{0.0F, 1000.0F, -100.0F};
  const std::string bytes =
      std::string(reinterpret_cast<const char*>(header.data()), sizeof header) +
      EncodeImage(".png", cv::Mat1w({1, 2}, {400, 0}));
  const cv::Mat depth_m =
      DecodeRosDepth({0, {bytes.begin(), bytes.end()}, "32FC1; compressedDepth png", true}, "");
  CHECK(cv::norm(depth_m, cv::Mat1f({1, 2}, {2.0F, 0})) == 0);
}

TEST_CASE("each tool's calibration puts the second camera in the same place") {
  // It is 0.1 m to the right, and where the format can say so, a quarter turn about z.
  const std::string still = "[1,0,0,0, 0,1,0,0, 0,0,1,0, 0,0,0,1]";
  const std::string right_from_left = "[0,1,0,0, -1,0,0,0.1, 0,0,1,0, 0,0,0,1]";
  const std::string left_from_right = "[0,-1,0,0.1, 1,0,0,0, 0,0,1,0, 0,0,0,1]";
  const std::string left = "500,0,320,0, 0,500,240,0, 0,0,1,0";
  const std::string right = "500,0,320,-50, 0,500,240,0, 0,0,1,0";
  const auto row = [](std::string numbers) {
    std::ranges::replace(numbers, ',', ' ');
    return numbers;
  };
  const std::vector<std::pair<std::string, std::string>> files{
      {"", fmt::format("P0: {}\nP1: {}\n", row(left), row(right))},
      {"", fmt::format("calib_time: 09-Jan-2012 13:57:47\nP_rect_00: {}\nP_rect_01: {}\n",
                       row(left), row(right))},
      {"T_BS: {data: " + still + "}", "T_BS: {data: " + left_from_right + "}"},
      {"", "cam0: {}\ncam1: {T_cn_cnm1: " + right_from_left + "}"},
      {"", "cam0: {T_cam_imu: " + still + "}\ncam1: {T_cam_imu: " + right_from_left + "}"},
      {"", "R: [0,1,0, -1,0,0, 0,0,1]\nT: [0, 0.1, 0]\nP1: [" + left + "]"},
      {"projection_matrix: {data: [" + left + "]}",
       "projection_matrix: {data: [" + right + "]}\nrectification_matrix: [0,-1,0, 1,0,0, 0,0,1]"},
      {"", "Camera.fx: 500\nCamera.bf: 50"},
      {"", "Stereo.T_c1_c2: " + left_from_right},
      {"", "Camera: {fx: 500, focal_x_baseline: 50}"},
      {"", "second_from_camera: " + right_from_left}};
  for (const auto& pair : files) {
    CAPTURE(pair.second);
    for (const bool is_rectified : {false, true})
      CHECK((PlaceOfSecond(pair.first, pair.second, is_rectified) - Eigen::Vector3d(0.1, 0, 0))
                .norm() < 1e-9);
  }
  CHECK(PlaceOfSecond("", "500 500 320 240").isZero());
}

TEST_CASE("a second camera with another lens and a turn gives metres, from a folder or a half") {
  constexpr int kFrames = 6;
  const TemporaryFolder folder;
  Scene right = SharedClip().scene;
  right.camera.fx = right.camera.fy = 0.95 * right.camera.fx;
  right.camera.cx += 9;
  const Eigen::Isometry3d left_from_right =
      MakePose(RotationFromVector({0.02, -0.04, 0.03}), {0.5, 0.03, -0.02});
  for (Eigen::Isometry3d& pose : right.world_from_camera) pose = pose * left_from_right;
  for (const char* name : {"left", "right", "both"}) fs::create_directories(folder / name);
  for (int i = 0; i < kFrames; ++i) {
    std::array<cv::Mat, 2> pair{SharedClip().frames[i].grey, Render(right, i, i).grey};
    cv::Mat both;
    cv::hconcat(pair, both);
    for (const auto& [name, image] :
         {std::pair("left", pair[0]), {"right", pair[1]}, {"both", both}})
      WriteImage(folder / fmt::format("{}/{}.png", name, i), image);
  }
  const Eigen::Matrix4d rows = left_from_right.inverse().matrix().transpose();
  const Words files{
      "--calib", Written(folder / "left.yaml", FormatCalibration({"", SharedClip().scene.camera})),
      "--out", folder / "out", "--force"};
  const fs::path calibration = Written(
      folder / "right.yaml",
      FormatCalibration({"", right.camera}) +
          fmt::format("second_from_camera: [{}]\n", fmt::join(std::span(rows.data(), 16), ", ")));
  for (const Words& input :
       {Words{folder / "left", "--right", "auto"}, {folder / "both", "--right", "half"}}) {
    Succeed(Words{"run"} + input + files + Words{"--right-calib", calibration});
    const nlohmann::json summary = ReadJson(folder / "out/summary.json");
    CHECK(summary.at("metric") == true);
    CHECK(summary.at("warnings").empty());
    const Eigen::Vector3d end =
        ReadTrajectory(folder / "out/trajectory.kitti.txt").world_from_camera.back().translation();
    CHECK((end - SharedClip().scene.FirstFromCamera(kFrames - 1).translation()).norm() < 0.03);
  }
  CheckRefused(Words{"run", folder / "left", "--right", "auto"} + files,
               {"--right-calib", "input.baseline_m"});
  CheckRefused(Words{"run", folder / "left", "--right", "auto", "--right-calib",
                     Written(folder / "mm.yaml", "R: [0, 0, 0]\nT: [-120, 0, 0]")} +
                   files,
               {"120 m", "in metres"});
}

}  // namespace flowslam::testing
