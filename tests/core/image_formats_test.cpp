#include <opencv2/imgcodecs.hpp>
#include <opencv2/imgproc.hpp>

#include "frames/sequence.h"
#include "images/image_file.h"
#include "images/image_writing.h"
#include "tests/checks.h"

namespace flowslam::testing {

static cv::Mat3b ColourRamp() {
  cv::Mat3b ramp(64, 96);
  ramp.forEach([](cv::Vec3b& bgr, const int* at) { bgr = cv::Vec3i(3 * at[0], 2 * at[1], 40); });
  return ramp;
}

TEST_CASE("every format's header gives its size, and no part of it crashes the reader") {
  for (const std::string extension :
       {".png", ".jpg", ".bmp", ".tif", ".webp", ".ppm", ".pam", ".pfm", ".jp2", ".hdr", ".ras"}) {
    CAPTURE(extension);
    std::vector<std::uint8_t> bytes;
    REQUIRE(cv::imencode(extension, ColourRamp(), bytes));
    CHECK(DeclaredImageSize(bytes) == cv::Size2l(96, 64));
    CHECK(DecodeImageOfSize(bytes, {96, 64}, cv::IMREAD_COLOR).size() == cv::Size(96, 64));
    CHECK(DecodeImageOfSize(bytes, {64, 96}, cv::IMREAD_COLOR).empty());
    for (std::size_t length = 0; length < std::min<std::size_t>(bytes.size(), 200); ++length)
      CHECK(DeclaredImageSize(std::span(bytes).first(length)).width <= 96);
  }
  const TemporaryFolder folder;
  WriteImage(folder / "ramp.png", ColourRamp());
  for (const char* name : {"lossy.webp", "floats.exr"})
    CHECK(StoredSize(Ffmpeg("-i ramp.png", folder / name)) == cv::Size(96, 64));
}

// These files hold nothing but a header, so only that can have led to this refusal.
TEST_CASE("an image that is too large is refused by its header, in any format") {
  using namespace std::string_literals;
  const TemporaryFolder folder;
  const std::string side = "\x20\x4E\0\0"s;  // 20,000
  const std::string entry = "\1\4\0\1\0\0\0"s;
  for (const std::string& header :
       {"II*\0\x08\0\0\0\2\0\0"s + entry + side + "\1" + entry + side,
        "BM"s + std::string(12, '\0') + "\x28\0\0\0"s + side + side,
        "P5\n# A remark\n20000 20000\n255\n"s,
        "RIFF\0\0\0\0WEBPVP8X\x0A\0\0\0\0\0\0\0\x1F\x4E\0\x1F\x4E\0"s,
        "\xFF\xD8\xFF\xFF\xC9\0\x0B\x08\x4E\x20\x4E\x20"s, "#?RADIANCE\n\n-Y 20000 +X 20000\n"s}) {
    CheckContains(Refusal([&] { DecodeImage(Written(folder / "large.png", header)); }),
                  {"large.png is 20000x20000", "limit"});
    CheckContains(Refusal([&] { ReadCovarianceFile(folder / "large.png"); }), {"limit"});
  }
}

/// A JPEG whose EXIF has a focal length of 26 mm on film.
static std::string PhotoWithFocalLength(const cv::Mat& image) {
  using namespace std::string_literals;
  const std::string tags =
      "Exif\0\0II*\0\x08\0\0\0\1\0\x69\x87\4\0\1\0\0\0\x1A\0\0\0\0\0\0\0"
      "\1\0\x05\xA4\3\0\1\0\0\0\x1A\0\0\0\0\0\0\0"s;
  return EncodeImage(".jpg", image)
      .insert(2, "\xFF\xE1\0"s + static_cast<char>(tags.size() + 2) + tags);
}

TEST_CASE("HEIC and AVIF photos are read, with their tags, also among JPEGs") {
  const TemporaryFolder folder;
  Written(folder / "IMG_3.jpg", PhotoWithFocalLength(ColourRamp()));
  Shell(folder / "",
        "(heif-enc -q 90 IMG_3.jpg -o IMG_1.HEIC && heif-enc -A -q 90 IMG_3.jpg -o IMG_2.avif) "
        ">log 2>&1");
  Sequence photos({folder / ""});
  CHECK(photos.CalibrationInUse().source == "EXIF");
  CHECK(photos.Warnings().empty());
  for (const char* name : {"IMG_1.HEIC", "IMG_2.avif", "IMG_3.jpg"}) {
    const InputFrame photo = photos.Next().value();
    CHECK(photo.name == name);
    CHECK(cv::PSNR(photo.frame.colour, ColourRamp()) > 30);
  }
  fs::resize_file(folder / "IMG_1.HEIC", 100);
  CHECK(DecodeImage(folder / "IMG_1.HEIC").empty());
}

TEST_CASE("what looks like a picture or a video and is not used is counted and named") {
  const TemporaryFolder folder;
  for (const char* name : {"1.png", "2.png", "3.png", "4.png", "cover.png"})
    WriteImage(folder / name, ColourRamp());
  for (const char* name : {"5.DNG", "6.CR2", "2.heic", "walk.MOV", "notes.txt"})
    Written(folder / name, "");
  const std::vector<std::string> warnings = Sequence({folder / ""}).Warnings();
  REQUIRE(warnings.size() == 4);
  CheckContains(warnings[0], {"1 file", "2.heic", "same name"});
  CheckContains(warnings[1], {"cover.png", "rename"});
  CheckContains(warnings[2], {"2 files", "5.DNG, 6.CR2", "convert"});
  CheckContains(warnings[3], {"walk.MOV", "name that file"});

  Written(folder / "raw/1.nef", "");
  CheckContains(Refusal([&] { Sequence({folder / "raw"}); }),
                {"0 readable frames", "1.nef", "convert"});
  Written(folder / "killed/bag_0.db3", "");
  CheckContains(Refusal([&] { Sequence({folder / "killed"}); }), {"bag_0.db3", "ros2 bag reindex"});
}

}  // namespace flowslam::testing
