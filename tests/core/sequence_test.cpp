#include "frames/sequence.h"

#include <opencv2/imgproc.hpp>

#include "images/image_file.h"
#include "images/image_writing.h"
#include "images/mask_file.h"
#include "tests/checks.h"

namespace flowslam::testing {

static std::vector<InputFrame> ReadAll(const InputOptions& options) {
  Sequence sequence(options);
  std::vector<InputFrame> frames;
  while (const auto frame = sequence.Next()) frames.push_back(*frame);
  return frames;
}

static void WriteShade(const fs::path& file, int grey) {
  Written(file, EncodeImage(".png", cv::Mat1b(61, 75, static_cast<uchar>(grey))));
}

TEST_CASE("each layout is recognised, with its times, calibration and truth") {
  const TemporaryFolder folder;
  for (int i = 0; i < 2; ++i) {
    WriteShade(folder / fmt::format("kitti/sequences/07/image_2/{:06}.png", i), i);
    WriteShade(folder / fmt::format("euroc/mav0/cam0/data/{}.png", i), i);
    WriteShade(folder / fmt::format("vi/mav0/cam1/data/{}.png", i), i);
    WriteShade(folder / fmt::format("day/drive/image_02/data/{:010}.png", i + 1), i);
    WriteShade(folder / fmt::format("air/image_left/{:06}_left.png", i), i);
    WriteShade(folder / fmt::format("dso/images/{:05}.png", i), i);
    WriteShade(folder / fmt::format("tum/rgb/{}.png", i), i);
    WriteShade(folder / fmt::format("plain é/{}.PNG", i == 0 ? "1400000000.125" : "1400000000.5"),
               i);
  }
  Written(folder / "kitti/sequences/07/times.txt", "0\n1.5e-01");
  Written(folder / "euroc/mav0/cam0/data.csv",
          "#t,name\n1403636584763555584,0.png\n1403636584813555457,1.png");
  Written(folder / "tum/rgb.txt",
          "# images\n1305031229.528748 rgb/0.png\n1305031229.564442 rgb/1.png");
  Written(folder / "vi/mav0/cam1/data.csv",
          "#timestamp [ns],filename\n12000000000,0.png\n12100000000,1.png");
  Written(folder / "day/drive/image_02/timestamps.txt",
          "2011-09-26 13:02:25.9\n2011-09-26 13:02:26.0\n2011-09-26 13:02:26.174361088");
  Written(folder / "dso/times.txt", "00000 1460000000.0 8.5\n00001 1460000000.1 8.5");
  WriteShade(folder / "plain é/preview.png", 9);
  const std::vector<std::array<std::string, 5>> layouts{
      {"kitti/sequences/07", "KITTI", "0.150000000", "kitti/sequences/07/calib.txt",
       "kitti/poses/07.txt"},
      {"euroc", "EuRoC", "1403636584.813555457", "euroc/mav0/cam0/sensor.yaml",
       "euroc/mav0/state_groundtruth_estimate0/data.csv"},
      {"vi/mav0/cam1", "EuRoC", "12.100000000", "vi/dso/camchain.yaml", "vi/mav0/mocap0/data.csv"},
      {"day/drive", "KITTI raw", "1317042146.174361088", "day/calib_cam_to_cam.txt",
       "day/drive/oxts"},
      {"day/drive/image_02", "KITTI raw", "1317042146.174361088", "day/calib_cam_to_cam.txt",
       "day/drive/oxts"},
      {"day/drive/image_02/data", "KITTI raw", "1317042146.174361088", "day/calib_cam_to_cam.txt",
       "day/drive/oxts"},
      {"air", "TartanAir", "0.100000000", "air/calib.txt", "air/pose_left.txt"},
      {"dso", "images", "1460000000.100000000", "dso/camera.txt", "dso/poses.txt"},
      {"tum/", "TUM", "1305031229.564442000", "tum/camera.yaml", "tum/groundtruth.txt"},
      {"plain é", "images", "1400000000.500000000", "plain é/calib.txt", "plain é/poses.txt"}};
  for (const auto& [path, layout, time, calibration, truth] : layouts) {
    Written(folder / calibration, "70 70 37 30");
    Written(folder / truth, "");
    const Dataset dataset = FindDataset({folder / path});
    CHECK(dataset.layout == layout);
    CHECK(dataset.calibration == folder / calibration);
    CHECK(dataset.truth == folder / truth);
    const std::vector<InputFrame> frames = ReadAll({folder / path});
    REQUIRE(frames.size() == 2);
    CHECK(frames[1].frame.grey(0, 0) == 1);
    CHECK(FormatTimestamp(frames[1].time) == time);
  }
}

TEST_CASE("TartanAir's frames have its lens") {
  const TemporaryFolder folder;
  for (const char* name : {"000000_left.png", "000001_left.png"}) {
    Written(folder / "image_left" / name, EncodeImage(".png", cv::Mat1b(480, 640, 99)));
  }
  CHECK_FALSE(Sequence({folder / ""}).IsCalibrated());
  Written(folder / "pose_left.txt", "");
  CHECK(Sequence({folder / ""}).IsCalibrated());
  CHECK(Sequence({folder / ""}).Pinhole().Matrix() == Camera{0, 0, 320, 320, 320, 240}.Matrix());
}

TEST_CASE("the column of times is found in a file that has others") {
  const TemporaryFolder folder;
  for (int i = 0; i < 3; ++i) WriteShade(folder / fmt::format("{}.png", i), i);
  for (const char* text :
       {"0 5.0\n1 5.1\n2 5.2", "5.0 0\n5.1 1\n5.2 2", "5.0 a.png\n5.1 b.png\n5.2 c.png",
        "5000000000 5.0 8\n5100000000 5.1 9\n5200000000 5.2 8",
        "5000000000 0\n5100000000 1\n5200000000 2",
        "frame,gain,iso,time [ms]\n0,1,1,5000\n1,1,1,5100\n2,1,1,5200"}) {
    Written(folder / "times.txt", text);
    CHECK(FindDataset({folder / ""}).times ==
          std::vector<Nanoseconds>{5'000'000'000, 5'100'000'000, 5'200'000'000});
  }
  Written(folder / "times.txt", "0,0\n0,1\n0,2");
  CheckContains(Refusal([&] { FindDataset({folder / ""}); }), {"times.txt:1", "decimal comma"});
}

TEST_CASE("a mask leaves out what was painted or erased") {
  const TemporaryFolder folder;
  const cv::Mat1b frame = cv::max(SharedClip().frames[0].grey, 10);
  cv::Mat1b usable(frame.size(), 255);
  usable.rowRange(frame.rows - 16, frame.rows) = 0;
  const auto with_alpha = [](const cv::Mat1b& grey, const cv::Mat1b& alpha) {
    cv::Mat image;
    cv::merge(std::vector<cv::Mat>{grey, grey, grey, alpha}, image);
    return image;
  };
  const cv::Mat1b black = cv::Mat1b::zeros(frame.size());
  for (const cv::Mat& image : std::vector<cv::Mat>{
           usable, usable / 255, frame & usable, with_alpha(frame, usable),
           with_alpha(~black, usable), with_alpha(black, ~usable), with_alpha(usable, ~black)}) {
    WriteImage(folder / "mask.png", image);
    CHECK(cv::countNonZero(ReadMask(folder / "mask.png", frame.size()) != usable) == 0);
  }
  WriteImage(folder / "mask.png", frame);
  CheckContains(Refusal([&] { ReadMask(folder / "mask.png", frame.size()); }), {"nothing black"});
}

TEST_CASE("photos are all turned alike, the way that fits the calibration") {
  cv::Mat1b stored(64, 96, 30);
  stored(cv::Rect(0, 0, 32, 24)) = 220;
  const auto tagged = [&](char tag) {
    std::string exif(
        "\xFF\xE1\0\x22"
        "Exif\0\0MM\0\x2A\0\0\0\x08\0\1\x01\x12\0\3\0\0\0\1\0\0\0\0\0\0\0\0",
        36);
    exif[29] = tag;
    return EncodeImage(".jpg", stored).insert(2, exif);
  };
  const auto check = [&](const std::vector<char>& tags, const std::string& calibration,
                         char shown_as) {
    const TemporaryFolder folder;
    const cv::Mat shown = DecodeImage(Written(folder / "shown.jpg", tagged(shown_as)));
    for (std::size_t i = 0; i < tags.size(); ++i)
      Written(folder / fmt::format("photos/{}.JPG", i), tagged(tags[i]));
    if (!calibration.empty()) Written(folder / "photos/calib.txt", calibration);
    for (const InputFrame& input : ReadAll({folder / "photos"})) {
      REQUIRE(input.frame.grey.size() == shown.size());
      CHECK(cv::norm(input.frame.grey, shown, cv::NORM_INF) == 0);
    }
  };
  check({1, 6, 1, 3}, "1 PINHOLE 96 64 80 80 48 32", 1);
  check({6, 6, 6}, "80 80 48 32", 1);
  check({1, 6, 1}, "80 80 32 48", 6);
  for (char tag = 1; tag <= 8; ++tag) check({1, tag, tag}, "", tag);
}

TEST_CASE("grey, colour, alpha and 16-bit images give the same frame") {
  const TemporaryFolder folder;
  const cv::Mat1b grey = SharedClip().frames[0].grey;
  std::array<cv::Mat, 4> images{grey};
  cv::cvtColor(grey, images[1], cv::COLOR_GRAY2BGR);
  cv::cvtColor(grey, images[2], cv::COLOR_GRAY2BGRA);
  grey.convertTo(images[3], CV_16U, 257);
  for (int i = 0; i < 4; ++i) WriteImage(folder / fmt::format("{}.png", i), images[i]);
  const std::vector<InputFrame> frames = ReadAll({.path = folder / "", .fov_deg = 80});
  CHECK(frames.size() == 4);
  for (const InputFrame& input : frames) CHECK(cv::norm(input.frame.grey, grey, cv::NORM_INF) == 0);

  grey.convertTo(images[3], CV_16U, 4095.0 / 255);
  CHECK(cv::norm(BitDepthReducer()(images[3]), grey, cv::NORM_INF) == 0);
}

TEST_CASE("a narrow range of 16-bit values is stretched, and steadily") {
  const cv::Mat1b grey = SharedClip().frames[0].grey;
  cv::Mat1w thermal;
  grey.convertTo(thermal, CV_16U, 1.5, 29'000);
  thermal(0, 0) = 0;  // A dead pixel.
  BitDepthReducer reduce;
  const cv::Mat1b first = reduce(thermal);
  cv::Scalar mean;
  std::array<cv::Scalar, 2> deviations;
  cv::meanStdDev(grey, mean, deviations[0]);
  cv::meanStdDev(first, mean, deviations[1]);
  CHECK(deviations[1][0] > 0.6 * deviations[0][0]);

  // The darker half of the scene alone keeps its shades, and a much warmer scene gets new ones.
  const cv::Rect half(0, 0, grey.cols / 2, grey.rows);
  CHECK(cv::norm(reduce(thermal(half).clone()), first(half), cv::NORM_INF) == 0);
  CHECK(cv::norm(reduce(thermal + 5000), first, cv::NORM_INF) == 0);
}

TEST_CASE("a photograph's EXIF gives the lens to start from") {
  const TemporaryFolder folder;
  // An APP1 segment whose one entry points to the EXIF folder, whose one entry is a focal length of
  // 50 mm on film.
  const std::string exif(
      "\xFF\xE1\0\x34"
      "Exif\0\0MM\0\x2A\0\0\0\x08"
      "\0\1\x87\x69\0\4\0\0\0\1\0\0\0\x1A\0\0\0\0"
      "\0\1\xA4\x05\0\3\0\0\0\1\0\x32\0\0\0\0\0\0",
      54);
  const std::string jpeg = EncodeImage(".jpg", cv::Mat1b(240, 360, 99));
  for (const char* name : {"0.jpg", "1.jpg"}) {
    Written(folder / "tagged" / name, std::string(jpeg).insert(2, exif));
    Written(folder / "bare" / name, jpeg);
  }
  CHECK(Sequence({folder / "tagged"}).Pinhole().fx == doctest::Approx(500).epsilon(0.001));
  CHECK(Sequence({folder / "bare"}).CalibrationInUse().FieldOfViewDeg() ==
        doctest::Approx(70).epsilon(0.001));
}

TEST_CASE("a range selects frames, which keep their indices") {
  const std::vector<InputFrame> frames = ReadAll({ClipFolder(), "1:8:3"});
  REQUIRE(frames.size() == 3);
  CHECK(frames[2].frame.index == 7);
  CHECK(cv::norm(frames[2].frame.grey, SharedClip().frames[7].grey, cv::NORM_INF) == 0);
  for (const char* bad : {"5", "a:b", "0:5:0", "-1:4"}) {
    CheckContains(Refusal([&] { FrameRange::Parse(bad); }), {"FIRST:END"});
  }
}

TEST_CASE("an image over the size limit is refused from its header") {
  const TemporaryFolder folder;
  std::string png = EncodeImage(".png", cv::Mat1b::zeros(2, 2));
  png.replace(16, 8, std::string("\0\0\x75\x30\0\0\x75\x30", 8));
  CheckContains(Refusal([&] { DecodeImage(Written(folder / "huge.png", png)); }),
                {"huge.png", "30000x30000", "100 megapixels"});
}

}  // namespace flowslam::testing
