// The format is that of the PNG specification: https://www.w3.org/TR/png/
#include "images/plain_png.h"

#include <libdeflate.h>

#include <boost/endian/conversion.hpp>
#include <memory>
#include <opencv2/imgproc.hpp>
#include <optional>
#include <span>

#include "images/image_file.h"

namespace flowslam {
namespace {

std::uint32_t BigEndianAt(const char* bytes) {
  return boost::endian::load_big_u32(reinterpret_cast<const unsigned char*>(bytes));
}

struct PngChunk {
  std::string type;
  std::string data;
};

/// Nothing if the chunk is cut short, is longer than `max_bytes` or fails its checksum.
std::optional<PngChunk> ReadPngChunk(std::istream& file, std::size_t max_bytes) {
  std::array<char, 8> length_and_type{};
  if (!file.read(length_and_type.data(), length_and_type.size())) return {};
  const std::uint32_t length = BigEndianAt(length_and_type.data());
  if (length > max_bytes) return {};
  PngChunk chunk{std::string(&length_and_type[4], 4), std::string(length, '\0')};
  std::array<char, 4> checksum{};
  if (!file.read(chunk.data.data(), length).read(checksum.data(), checksum.size())) return {};
  const std::uint32_t of_type = libdeflate_crc32(0, chunk.type.data(), chunk.type.size());
  if (libdeflate_crc32(of_type, chunk.data.data(), length) != BigEndianAt(checksum.data()))
    return {};
  return chunk;
}

/// An image of the size and the channels that the header gives, if it is a plain PNG's.
cv::Mat ImageForPngHeader(std::istream& file) {
  using namespace std::string_view_literals;
  constexpr std::size_t kHeaderBytes = 13;
  // The bit depth, the colour type, and the methods of compression, filtering and interlacing.
  constexpr std::string_view kGrey = "\x08\0\0\0\0"sv;
  constexpr std::string_view kDeepGrey = "\x10\0\0\0\0"sv;
  constexpr std::string_view kRgb = "\x08\x02\0\0\0"sv;
  std::string signature(8, '\0');
  if (!file.read(signature.data(), std::ssize(signature)) || signature != "\x89PNG\r\n\x1a\n")
    return {};
  const std::optional<PngChunk> header = ReadPngChunk(file, kHeaderBytes);
  if (!header || header->type != "IHDR" || header->data.size() != kHeaderBytes) return {};
  const std::uint64_t width = BigEndianAt(header->data.data());
  const std::uint64_t height = BigEndianAt(&header->data[4]);
  const std::string kind = header->data.substr(8);
  const int type = kind == kGrey       ? CV_8UC1
                   : kind == kDeepGrey ? CV_16UC1
                   : kind == kRgb      ? CV_8UC3
                                       : -1;
  if (width * height == 0 || width * height > kMaxImagePixels || type < 0) return {};
  return {cv::Size(static_cast<int>(width), static_cast<int>(height)), type};
}

/// The image data of all the remaining chunks. Empty if it is over `max_bytes`, or if the image has
/// transparency or an orientation.
std::string ReadPackedPngRows(std::istream& file, std::size_t max_bytes) {
  std::string packed;
  while (const std::optional<PngChunk> chunk = ReadPngChunk(file, max_bytes - packed.size())) {
    if (chunk->type == "IEND") return packed;
    if (chunk->type == "tRNS" || chunk->type == "eXIf") break;
    if (chunk->type == "IDAT") packed += chunk->data;
  }
  return {};
}

/// Whichever of the three is nearest to left + above - above_left.
int PaethPrediction(int left, int above, int above_left) {
  const int from_left = std::abs(above - above_left);
  const int from_above = std::abs(left - above_left);
  const int from_above_left = std::abs(left + above - 2 * above_left);
  const int best_of_row_above = from_above <= from_above_left ? above : above_left;
  return from_left <= std::min(from_above, from_above_left) ? left : best_of_row_above;
}

/// Each byte is stored as its difference from a prediction, which is made from the same channel of
/// the pixels to the left, above and above left. Those outside the image count as 0.
template <int kPixelBytes, typename Predict>
void AddPredictions(const uchar* differences, const uchar* row_above, int bytes, uchar* row,
                    Predict predict) {
  std::array<uchar, kPixelBytes> left{};
  std::array<uchar, kPixelBytes> above_left{};
  for (int pixel = 0; pixel < bytes; pixel += kPixelBytes) {
    for (int channel = 0; channel < kPixelBytes; ++channel) {
      const uchar above = row_above[pixel + channel];
      left[channel] = static_cast<uchar>(differences[pixel + channel] +
                                         predict(left[channel], above, above_left[channel]));
      above_left[channel] = above;
      row[pixel + channel] = left[channel];
    }
  }
}

/// The first byte of each filtered row names its prediction. Returns false for an unknown one.
template <int kPixelBytes>
bool UnfilterPngRows(const cv::Mat1b& filtered, cv::Mat& image) {
  const int bytes = image.cols * kPixelBytes;
  const std::vector<uchar> zeros(bytes);
  for (int y = 0; y < image.rows; ++y) {
    const auto add = [&](auto predict) {
      AddPredictions<kPixelBytes>(filtered[y] + 1, y > 0 ? image.ptr(y - 1) : zeros.data(), bytes,
                                  image.ptr(y), predict);
    };
    switch (filtered(y, 0)) {
      case 0:
        add([](int, int, int) { return 0; });
        break;
      case 1:
        add([](int left, int, int) { return left; });
        break;
      case 2:
        add([](int, int above, int) { return above; });
        break;
      case 3:
        add([](int left, int above, int) { return (left + above) / 2; });
        break;
      case 4:
        add(PaethPrediction);
        break;
      default:
        return false;
    }
  }
  return true;
}

}  // namespace

cv::Mat DecodePlainPng(std::istream& file) {
  cv::Mat image = ImageForPngHeader(file);
  if (image.empty()) return {};
  cv::Mat1b filtered(image.rows, 1 + image.cols * static_cast<int>(image.elemSize()));
  // Noise does not compress, so the packed rows may be a little longer than the plain ones.
  const std::string packed = ReadPackedPngRows(file, 2 * filtered.total() + 4096);
  const std::unique_ptr<libdeflate_decompressor, void (*)(libdeflate_decompressor*)> unpacker(
      libdeflate_alloc_decompressor(), libdeflate_free_decompressor);
  if (!unpacker ||
      libdeflate_zlib_decompress(unpacker.get(), packed.data(), packed.size(), filtered.data,
                                 filtered.total(), nullptr) != LIBDEFLATE_SUCCESS) {
    return {};
  }
  if (image.depth() == CV_16U) {
    if (!UnfilterPngRows<2>(filtered, image)) return {};
    for (ushort& value : std::span(image.ptr<ushort>(), image.total()))
      boost::endian::big_to_native_inplace(value);
    return image;
  }
  if (image.channels() == 1) return UnfilterPngRows<1>(filtered, image) ? image : cv::Mat();
  if (!UnfilterPngRows<3>(filtered, image)) return {};
  cv::cvtColor(image, image, cv::COLOR_RGB2BGR);
  return image;
}

}  // namespace flowslam
