#include "images/plain_png.h"

#include <libdeflate.h>

#include <opencv2/imgcodecs.hpp>
#include <sstream>

#include "images/image_file.h"
#include "images/image_writing.h"
#include "tests/checks.h"

namespace flowslam::testing {

static std::string BigEndian(std::size_t value) {
  std::string bytes;
  for (const int shift : {24, 16, 8, 0}) bytes += static_cast<char>(value >> shift);
  return bytes;
}

static std::string ChunkOf(const std::string& type, const std::string& data) {
  const std::string body = type + data;
  return BigEndian(data.size()) + body + BigEndian(libdeflate_crc32(0, body.data(), body.size()));
}

/// A PNG of random bytes, whose rows use the first `filters` predictions in turn.
static std::string RandomPng(cv::Size size, int channels, const std::string& extra_chunk = "",
                             int filters = 5) {
  cv::Mat1b rows(size.height, 1 + size.width * channels);
  cv::RNG(1).fill(rows, cv::RNG::UNIFORM, 0, 256);
  for (int y = 0; y < rows.rows; ++y) rows(y, 0) = static_cast<uchar>((y + size.width) % filters);
  std::string packed(2 * rows.total() + 100, '\0');
  libdeflate_compressor* packer = libdeflate_alloc_compressor(1);
  packed.resize(
      libdeflate_zlib_compress(packer, rows.data, rows.total(), packed.data(), packed.size()));
  libdeflate_free_compressor(packer);
  const std::string kind{8, static_cast<char>(channels - 1), 0, 0, 0};
  return "\x89PNG\r\n\x1a\n" +
         ChunkOf("IHDR", BigEndian(size.width) + BigEndian(size.height) + kind) + extra_chunk +
         ChunkOf("IDAT", packed.substr(0, 5)) + ChunkOf("IDAT", packed.substr(5)) +
         ChunkOf("IEND", "");
}

static cv::Mat DecodedAsPlain(const std::string& png) {
  std::istringstream file(png);
  return DecodePlainPng(file);
}

static void CheckPixelsOfOpenCv(const cv::Mat& image, const std::string& png) {
  const cv::Mat expected = cv::imdecode(std::vector<uchar>(png.begin(), png.end()),
                                        cv::IMREAD_ANYCOLOR | cv::IMREAD_ANYDEPTH);
  REQUIRE(!expected.empty());
  REQUIRE(image.size() == expected.size());
  REQUIRE(image.type() == expected.type());
  CHECK(cv::norm(image, expected, cv::NORM_INF) == 0);
}

TEST_CASE("a plain PNG has the pixels that OpenCV gives, with every prediction in the first row") {
  for (const int channels : {1, 3}) {
    for (const int width : {1, 2, 3, 64, 200}) {
      const std::string png = RandomPng({width, 50}, channels, ChunkOf("gAMA", BigEndian(100'000)));
      CheckPixelsOfOpenCv(DecodedAsPlain(png), png);
    }
  }
}

TEST_CASE("a PNG of 16 bits of grey has the pixels that OpenCV gives") {
  cv::Mat1w depth(40, 51);
  cv::RNG(1).fill(depth, cv::RNG::UNIFORM, 0, 65536);
  const std::string png = EncodeImage(".png", depth);
  CheckPixelsOfOpenCv(DecodedAsPlain(png), png);
}

TEST_CASE("every other PNG is left to OpenCV") {
  for (const std::string& png : {EncodeImage(".png", cv::Mat3w(9, 7, cv::Vec3w(300, 2, 3))),
                                 EncodeImage(".png", cv::Mat4b(9, 7, cv::Vec4b(1, 2, 3, 4))),
                                 RandomPng({7, 9}, 3, ChunkOf("tRNS", std::string(6, '\0')))}) {
    CHECK(DecodedAsPlain(png).empty());
    CheckPixelsOfOpenCv(DecodeImageBytes({png.begin(), png.end()}, "image"), png);
  }
}

TEST_CASE("a PNG that is cut short, has a changed byte or has wrong rows gives no image") {
  const std::string png = RandomPng({7, 9}, 1);
  for (std::size_t place = 0; place < png.size(); ++place) {
    CAPTURE(place);
    CHECK(DecodedAsPlain(png.substr(0, place)).empty());
    std::string changed = png;
    changed[place] = static_cast<char>(changed[place] ^ 0x40);
    CHECK(DecodedAsPlain(changed).empty());
  }
  CHECK(DecodedAsPlain(RandomPng({7, 9}, 1, "", /*filters=*/6)).empty());
  constexpr std::size_t kEndOfHeader = 33;
  for (const int height : {8, 10}) {
    const std::string rows = RandomPng({7, height}, 1).substr(kEndOfHeader);
    CHECK(DecodedAsPlain(png.substr(0, kEndOfHeader) + rows).empty());
  }
}

}  // namespace flowslam::testing
