#include "images/ros_image.h"

#include <fmt/ranges.h>

#include <cstring>
#include <opencv2/imgproc.hpp>

#include "flowslam/table_columns.h"
#include "images/image_file.h"
#include "text/file_format.h"

namespace flowslam {
namespace {

struct RosEncoding {
  const char* name;
  int type;
  std::optional<cv::ColorConversionCodes> conversion = {};  ///< To BGR.
  bool colour_rows_follow = false;                          ///< Half as many again, below the grey.
};

// ROS names a Bayer pattern by its first two rows. OpenCV starts one pixel further down and right.
constexpr std::array<RosEncoding, 28> kRosEncodings{{
    {"mono8", CV_8UC1},
    {"mono16", CV_16UC1},
    {"bgr8", CV_8UC3},
    {"bgr16", CV_16UC3},
    {"rgb8", CV_8UC3, cv::COLOR_RGB2BGR},
    {"rgb16", CV_16UC3, cv::COLOR_RGB2BGR},
    {"bgra8", CV_8UC4, cv::COLOR_BGRA2BGR},
    {"bgra16", CV_16UC4, cv::COLOR_BGRA2BGR},
    {"rgba8", CV_8UC4, cv::COLOR_RGBA2BGR},
    {"rgba16", CV_16UC4, cv::COLOR_RGBA2BGR},
    {"8UC1", CV_8UC1},
    {"8UC3", CV_8UC3},
    {"8UC4", CV_8UC4, cv::COLOR_BGRA2BGR},
    {"16UC1", CV_16UC1},
    {"bayer_rggb8", CV_8UC1, cv::COLOR_BayerBG2BGR},
    {"bayer_bggr8", CV_8UC1, cv::COLOR_BayerRG2BGR},
    {"bayer_gbrg8", CV_8UC1, cv::COLOR_BayerGR2BGR},
    {"bayer_grbg8", CV_8UC1, cv::COLOR_BayerGB2BGR},
    {"bayer_rggb16", CV_16UC1, cv::COLOR_BayerBG2BGR},
    {"bayer_bggr16", CV_16UC1, cv::COLOR_BayerRG2BGR},
    {"bayer_gbrg16", CV_16UC1, cv::COLOR_BayerGR2BGR},
    {"bayer_grbg16", CV_16UC1, cv::COLOR_BayerGB2BGR},
    {"yuv422", CV_8UC2, cv::COLOR_YUV2BGR_UYVY},
    {"uyvy", CV_8UC2, cv::COLOR_YUV2BGR_UYVY},
    {"yuv422_yuy2", CV_8UC2, cv::COLOR_YUV2BGR_YUY2},
    {"yuyv", CV_8UC2, cv::COLOR_YUV2BGR_YUY2},
    {"nv12", CV_8UC1, cv::COLOR_YUV2BGR_NV12, true},
    {"nv21", CV_8UC1, cv::COLOR_YUV2BGR_NV21, true},
}};

const RosEncoding* FindRosEncoding(const std::string& name) {
  const auto* found = std::ranges::find(kRosEncodings, name, &RosEncoding::name);
  return found == kRosEncodings.end() ? nullptr : found;
}

cv::Mat ToBgrOrGrey(const cv::Mat& stored, const RosEncoding& encoding) {
  if (stored.empty() || !encoding.conversion) return stored;
  cv::Mat converted;
  try {
    cv::cvtColor(stored, converted, *encoding.conversion);
  } catch (const cv::Exception&) {
    return {};  // The encoding does not allow this size, such as an odd width of YUV.
  }
  return converted;
}

/// The message's rows, without their padding and in this machine's byte order.
cv::Mat CopyRows(const BagImage& message, const RosEncoding& encoding) {
  const int rows = message.height + (encoding.colour_rows_follow ? message.height / 2 : 0);
  const std::int64_t row_bytes = std::int64_t{message.width} * CV_ELEM_SIZE(encoding.type);
  if (rows <= 0 || row_bytes <= 0 || message.step < row_bytes ||
      std::ssize(message.data) < std::int64_t{message.step} * (rows - 1) + row_bytes) {
    return {};
  }
  cv::Mat image(rows, message.width, encoding.type);
  const auto word = static_cast<std::int64_t>(image.elemSize1());
  const bool swap = word > 1 && message.big_endian != (std::endian::native == std::endian::big);
  for (int row = 0; row < rows; ++row) {
    std::uint8_t* bytes = image.ptr(row);
    std::copy_n(message.data.begin() + std::int64_t{message.step} * row, row_bytes, bytes);
    for (std::int64_t i = 0; swap && i < row_bytes; i += word)
      std::reverse(bytes + i, bytes + i + word);
  }
  return image;
}

/// The format is "jpeg" or "png", or names the original encoding first: "rgb8; jpeg compressed
/// bgr8". Colour is stored in the usual order, but a Bayer pattern is compressed as it is.
cv::Mat Decompress(const BagImage& message, const std::string& name) {
  if (message.encoding.find("compressedDepth") != std::string::npos) {
    throw InputError(name +
                     " holds depth; name a camera's images with --topic, and this with --depth");
  }
  const std::string format = PlainName(message.encoding);
  const std::array video_codecs{"h264", "h265", "hevc", "av1", "vp8", "vp9", "theora", "mpeg"};
  if (std::ranges::any_of(video_codecs, [&](const char* codec) {
        return format.find(codec) != std::string::npos;
      })) {
    throw InputError(
        fmt::format("{} has the format '{:.40}', which is a video's; name another --topic, or "
                    "decode it to JPEG, "
                    "PNG or plain images with image_transport's republish",
                    name, message.encoding));
  }
  const cv::Mat image = DecodeImageBytes(message.data, name);
  const std::string original = message.encoding.substr(0, message.encoding.find(';'));
  const RosEncoding* encoding = FindRosEncoding(original);
  const bool mosaic = encoding != nullptr && original.starts_with("bayer") && image.channels() == 1;
  return mosaic ? ToBgrOrGrey(image, *encoding) : image;
}

/// A header of a number and two floats a and b comes before a PNG. For a depth that was of floats,
/// a value v above 0 stands for a / (v - b) metres.
cv::Mat DecompressDepth(const BagImage& message, const std::string& name) {
  constexpr std::size_t kHeaderBytes = 12;
  if (message.encoding.find("compressedDepth") == std::string::npos)
    return DecodeImageBytes(message.data, name);
  if (message.encoding.find("rvl") != std::string::npos)
    throw InputError(name +
                     " is compressed as RVL, which cannot be read; record it as PNG, or plain");
  if (message.data.size() <= kHeaderBytes) return {};
  cv::Mat codes = DecodeImageBytes({message.data.begin() + kHeaderBytes, message.data.end()}, name);
  if (!message.encoding.starts_with("32FC1") || codes.type() != CV_16UC1) return codes;
  std::array<float, 3> header{};
  std::memcpy(header.data(), message.data.data(), kHeaderBytes);
  cv::Mat1f depth_m = codes;
  for (float& value : depth_m) value = value == 0 ? 0 : header[1] / (value - header[2]);
  return depth_m;
}

}  // namespace

cv::Mat DecodeRosDepth(const BagImage& message, const std::string& name) {
  if (message.compressed) return DecompressDepth(message, name);
  if (message.encoding != "32FC1") return DecodeRosImage(message, name);
  RequireImageWithinLimit(name, message.width, message.height);
  return CopyRows(message, {"32FC1", CV_32FC1});
}

cv::Mat DecodeRosImage(const BagImage& message, const std::string& name) {
  if (message.compressed) return Decompress(message, name);
  const RosEncoding* encoding = FindRosEncoding(message.encoding);
  if (encoding == nullptr) {
    throw InputError(fmt::format(
        "{} has the encoding '{:.40}'; name another --topic, or convert it to one of: {}", name,
        message.encoding, fmt::join(NamesOf(kRosEncodings), ", ")));
  }
  RequireImageWithinLimit(name, message.width, message.height);
  return ToBgrOrGrey(CopyRows(message, *encoding), *encoding);
}

}  // namespace flowslam
