#include "images/mask_file.h"

#include <fmt/format.h>

#include <opencv2/imgcodecs.hpp>
#include <opencv2/imgproc.hpp>
#include <set>

#include "flowslam/error.h"
#include "images/image_file.h"

namespace flowslam {
namespace {

// JPEG leaves black paint a little lighter.
constexpr int kBlack = 3;

/// 255 where the image is opaque, or everywhere if it has no alpha channel.
cv::Mat1b OpaquePixels(const std::filesystem::path& file, cv::Size size) {
  const cv::Mat image = DecodeImage(file, cv::IMREAD_UNCHANGED);
  if (image.channels() != 4 || image.size() != size) return {size, 255};
  cv::Mat alpha;
  cv::extractChannel(image, alpha, 3);
  return alpha > (image.depth() == CV_8U ? 127 : image.depth() == CV_16U ? 32767 : 0.5);
}

/// A drawn mask has two shades, and others only along its edges. A frame has them everywhere.
bool ShowsScene(const cv::Mat1b& grey, const cv::Mat1b& opaque, double brightest) {
  constexpr std::size_t kManyShades = 16;
  constexpr double kShareBetween = 0.25;
  const cv::Mat1b lit = opaque & (grey > kBlack);
  const cv::Mat1b between = lit & (grey < 0.9 * brightest);
  std::set<uchar> shades;
  for (int i = 0; i < static_cast<int>(grey.total()) && shades.size() <= kManyShades; ++i) {
    if (between(i) != 0) shades.insert(grey(i));
  }
  return shades.size() > kManyShades &&
         cv::countNonZero(between) > kShareBetween * cv::countNonZero(lit);
}

/// Paint is black over whole patches, which a scene's shadows seldom are.
cv::Mat1b BlackPaint(const cv::Mat1b& grey) {
  constexpr int kBrushPx = 7;
  cv::Mat1b paint;
  cv::morphologyEx(grey <= kBlack, paint, cv::MORPH_OPEN, cv::Mat1b::ones(kBrushPx, kBrushPx));
  return paint;
}

cv::Mat1b UsablePixels(const std::filesystem::path& file, const cv::Mat1b& grey) {
  const cv::Mat1b opaque = OpaquePixels(file, grey.size());
  const bool has_holes = cv::countNonZero(opaque) < static_cast<int>(opaque.total());
  const double brightest = cv::norm(grey, cv::NORM_INF, opaque);
  if (ShowsScene(grey, opaque, brightest)) {
    cv::Mat1b usable = opaque & ~BlackPaint(grey);
    if (cv::countNonZero(~usable) > 0) return usable;
    throw InputError(
        fmt::format("the mask {} looks like a frame with nothing black on it; paint black, or "
                    "erase, what is to be ignored",
                    file.string()));
  }
  // A transparent layer with no white on it holds only the paint.
  if (has_holes && brightest < 200) return ~opaque;
  return opaque & (grey > brightest / 2);
}

}  // namespace

cv::Mat1b ReadMask(const std::filesystem::path& file, cv::Size frames) {
  const cv::Mat1b grey = ReadFrame(file).grey.clone();
  if (grey.size() != frames) {
    throw InputError(
        fmt::format("the mask {} is {}x{}, but the frames are {}x{}; draw it on a copy of a frame",
                    file.string(), grey.cols, grey.rows, frames.width, frames.height));
  }
  cv::Mat1b usable = UsablePixels(file, grey);
  if (cv::countNonZero(usable) > 0) return usable;
  throw InputError(fmt::format(
      "the mask {} is all black; make it white where the frames are to be used", file.string()));
}

}  // namespace flowslam
