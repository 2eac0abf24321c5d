#include "flowslam/image_size.h"

#include <fmt/format.h>

#include <array>
#include <opencv2/imgcodecs.hpp>
#include <sstream>

#include "flowslam/error.h"

namespace flowslam {
namespace {

using namespace std::string_view_literals;

/// Reads the fields of a header. Past the end of the file they are 0.
class HeaderReader {
 public:
  explicit HeaderReader(std::istream& file, bool big_endian = true)
      : file_(file), big_endian_(big_endian) {}

  explicit operator bool() const { return static_cast<bool>(file_); }
  std::int64_t Place() const { return file_.tellg(); }
  HeaderReader& At(std::int64_t place) {
    file_.seekg(place);
    return *this;
  }

  /// No size or offset is anywhere near the cap, which keeps sums of them from overflowing.
  std::int64_t Unsigned(int bytes) {
    std::uint64_t value = 0;
    for (int i = 0; i < bytes; ++i)
      value |= std::uint64_t{static_cast<std::uint8_t>(file_.get())}
               << 8 * (big_endian_ ? bytes - 1 - i : i);
    return file_ ? static_cast<std::int64_t>(std::min(value, std::uint64_t{1} << 56)) : 0;
  }
  std::int64_t Signed32() { return static_cast<std::int32_t>(Unsigned(4)); }
  cv::Size2l WidthAndHeight(int bytes) {
    const std::int64_t width = Unsigned(bytes);
    return {width, Unsigned(bytes)};
  }

  std::string Letters(std::size_t count) {
    std::string letters(count, '\0');
    letters.resize(file_.read(letters.data(), std::ssize(letters)).gcount());
    return letters;
  }
  std::string LettersUntilZero() {
    constexpr std::size_t kLongest = 255;
    std::string letters;
    for (int letter = 0; letters.size() <= kLongest && (letter = file_.get()) > 0;)
      letters += static_cast<char>(letter);
    return letters;
  }

 private:
  std::istream& file_;
  bool big_endian_;
};

cv::Size2l Larger(const cv::Size2l& left, const cv::Size2l& right) {
  return {std::max(left.width, right.width), std::max(left.height, right.height)};
}

cv::Size2l SizeOfPng(std::istream& file) { return HeaderReader(file).At(16).WidthAndHeight(4); }

cv::Size2l SizeOfSunRaster(std::istream& file) {
  return HeaderReader(file).At(4).WidthAndHeight(4);
}

/// As the decoder does, this passes over stray bytes between the segments.
cv::Size2l SizeOfJpeg(std::istream& file) {
  HeaderReader header(file);
  while (file.ignore(std::numeric_limits<std::streamsize>::max(), 0xFF)) {
    const int marker = file.peek();
    if (marker <= 1 || marker == 0xFF || (marker >= 0xD0 && marker <= 0xD9)) continue;
    file.ignore();
    const std::int64_t length = header.Unsigned(2);
    if (marker >= 0xC0 && marker <= 0xCF && marker != 0xC4 && marker != 0xCC) {
      file.ignore();
      const std::int64_t height = header.Unsigned(2);
      return {header.Unsigned(2), height};
    }
    file.ignore(std::max<std::int64_t>(length - 2, 0));
  }
  return {};
}

cv::Size2l SizeOfBmp(std::istream& file) {
  constexpr int kOldestHeaderBytes = 12;
  HeaderReader header(file, false);
  if (header.At(14).Unsigned(4) == kOldestHeaderBytes) return header.WidthAndHeight(2);
  const std::int64_t width = header.Signed32();
  return {width, std::abs(header.Signed32())};
}

/// A tile is held whole, so one that is over the limit counts as the image.
cv::Size2l SizeOfTiff(std::istream& file) {
  HeaderReader header(file, file.peek() == 'M');
  const bool is_big_tiff = header.At(2).Unsigned(2) == 43;
  const int word = is_big_tiff ? 8 : 4;
  const std::int64_t folder = header.At(word).Unsigned(word);
  const std::int64_t entries = header.At(folder).Unsigned(is_big_tiff ? 8 : 2);
  cv::Size2l image;
  cv::Size2l tile;
  for (std::int64_t i = 0; i < entries && header; ++i) {
    const std::int64_t entry = header.Place();
    const std::int64_t tag = header.Unsigned(2);
    const std::int64_t type = header.Unsigned(2);
    const int bytes = type == 1 || type == 6 ? 1 : type == 3 || type == 8 ? 2 : type < 16 ? 4 : 8;
    const std::int64_t value = header.At(entry + 4 + word).Unsigned(bytes);
    for (const auto& [wanted, side] : {std::pair(256, &image.width),
                                       {257, &image.height},
                                       {322, &tile.width},
                                       {323, &tile.height}}) {
      if (tag == wanted && bytes > word) return {};  // Such a value lies elsewhere.
      if (tag == wanted) *side = std::max(*side, value);
    }
    header.At(entry + 4 + word + word);
  }
  return tile.height > kMaxImagePixels / std::max<std::int64_t>(tile.width, 1) ? tile : image;
}

cv::Size2l SizeOfWebp(std::istream& file) {
  constexpr std::int64_t kFourteenBits = 0x3FFF;
  HeaderReader header(file, false);
  const std::string kind = header.At(8).Letters(8);
  if (kind == "WEBPVP8X") return header.At(24).WidthAndHeight(3) + cv::Size2l(1, 1);
  if (kind == "WEBPVP8L") {
    const std::int64_t bits = header.At(21).Unsigned(4);
    return {(bits & kFourteenBits) + 1, (bits >> 14 & kFourteenBits) + 1};
  }
  if (kind != "WEBPVP8 ") return {};
  const cv::Size2l size = header.At(26).WidthAndHeight(2);
  return {size.width & kFourteenBits, size.height & kFourteenBits};
}

/// The start of a header that is text, without its comments.
std::istringstream WordsOfHeader(std::istream& file) {
  constexpr std::size_t kMostBytes = 1 << 14;
  std::string text = HeaderReader(file).Letters(kMostBytes);
  for (std::size_t hash = 0; (hash = text.find('#', hash)) != std::string::npos;)
    text.erase(hash, text.find_first_of("\r\n", hash) - hash);
  return std::istringstream(text);
}

cv::Size2l SizeOfPnm(std::istream& file) {
  std::istringstream words = WordsOfHeader(file);
  std::string kind;
  cv::Size2l size;
  return words >> kind >> size.width >> size.height && kind.size() == 2 ? size : cv::Size2l();
}

/// PAM and Radiance name each side before its number.
cv::Size2l SizeAfterWords(std::istream& file, std::string_view width, std::string_view height) {
  std::istringstream words = WordsOfHeader(file);
  cv::Size2l size;
  for (std::string word; words >> word;) {
    std::int64_t value = 0;
    if ((word == width || word == height) && words >> value)
      size = Larger(size, word == width ? cv::Size2l(value, 0) : cv::Size2l(0, value));
  }
  return size;
}

cv::Size2l SizeOfPam(std::istream& file) { return SizeAfterWords(file, "WIDTH", "HEIGHT"); }
cv::Size2l SizeOfRadiance(std::istream& file) { return SizeAfterWords(file, "+X", "-Y"); }

/// From the code stream, which is what gets decoded. It may be inside a box of the file.
cv::Size2l SizeOfJpeg2000(std::istream& file) {
  HeaderReader header(file);
  std::int64_t start = 0;
  for (std::int64_t length = 0; header && (length = header.At(start).Unsigned(4)) != 0xFF4FFF51;) {
    const bool holds_code = header.Letters(4) == "jp2c";
    if (!holds_code && length < 8) return {};
    start += !holds_code ? length : length == 1 ? 16 : 8;
  }
  return header.At(start + 8).WidthAndHeight(4);
}

cv::Size2l SizeOfExr(std::istream& file) {
  HeaderReader header(file, false);
  cv::Size2l size;
  header.At(8);
  for (std::string name; !(name = header.LettersUntilZero()).empty();) {
    header.LettersUntilZero();
    const std::int64_t length = header.Unsigned(4);
    const std::int64_t end = header.Place() + length;
    if (name == "dataWindow") {
      const std::array box{header.Signed32(), header.Signed32(), header.Signed32(),
                           header.Signed32()};
      size = Larger(size, {box[2] - box[0] + 1, box[3] - box[1] + 1});
    }
    header.At(end);
  }
  return size;
}

/// By the first bytes. The first that fits counts.
constexpr std::array<std::pair<std::string_view, cv::Size2l (*)(std::istream&)>, 15> kImageHeaders{{
    {"\x89PNG", SizeOfPng},
    {"\xFF\xD8", SizeOfJpeg},
    {"BM", SizeOfBmp},
    {"II*\0"sv, SizeOfTiff},
    {"II+\0"sv, SizeOfTiff},
    {"MM\0*"sv, SizeOfTiff},
    {"MM\0+"sv, SizeOfTiff},
    {"RIFF", SizeOfWebp},
    {"P7", SizeOfPam},
    {"P", SizeOfPnm},
    {"\0\0\0\x0CjP"sv, SizeOfJpeg2000},
    {"\xFF\x4F\xFF\x51", SizeOfJpeg2000},
    {"\x76\x2F\x31\x01", SizeOfExr},
    {"#?", SizeOfRadiance},
    {"\x59\xA6\x6A\x95", SizeOfSunRaster},
}};

}  // namespace

cv::Size2l DeclaredImageSize(std::istream& file) {
  // OpenCV knows DICOM by a mark this far in, whatever stands before it.
  constexpr std::size_t kDicomMark = 128;
  const std::string start = HeaderReader(file).Letters(kDicomMark + 4);
  if (start.size() > kDicomMark && start.substr(kDicomMark) == "DICM") return {};
  for (const auto& [mark, size_of] : kImageHeaders) {
    if (!start.starts_with(mark)) continue;
    file.clear();
    const cv::Size2l size = size_of(file.seekg(0));
    file.clear();
    file.seekg(0);
    return size.empty() ? cv::Size2l() : size;
  }
  return {};
}

cv::Size2l DeclaredImageSize(std::span<const std::uint8_t> bytes) {
  std::istringstream stream(std::string(bytes.begin(), bytes.end()));
  return DeclaredImageSize(stream);
}

void RequireImageWithinLimit(const std::filesystem::path& file, std::int64_t width,
                             std::int64_t height) {
  if (width <= 0 || height <= kMaxImagePixels / width) return;
  throw InputError(fmt::format("{} is {}x{}, over the limit of {} megapixels; shrink it",
                               file.string(), width, height, kMaxImagePixels / 1'000'000));
}

cv::Mat DecodeImageOfSize(std::span<const std::uint8_t> bytes, cv::Size size, int flags) {
  if (size.empty() || DeclaredImageSize(bytes) != cv::Size2l(size.width, size.height)) return {};
  try {
    const cv::Mat image =
        cv::imdecode(cv::_InputArray(bytes.data(), static_cast<int>(bytes.size())),
                     flags | cv::IMREAD_IGNORE_ORIENTATION);
    return image.size() == size ? image : cv::Mat();
  } catch (const cv::Exception&) {
    return {};
  }
}

}  // namespace flowslam
