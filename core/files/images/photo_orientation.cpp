#include "images/photo_orientation.h"

#include <algorithm>
#include <map>
#include <opencv2/imgcodecs.hpp>

#include "flowslam/files.h"
#include "images/exif.h"
#include "images/image_file.h"

namespace flowslam {
namespace {

bool IsJpeg(const std::filesystem::path& file) {
  return Extension(file) == ".jpg" || Extension(file) == ".jpeg";
}

/// HEIC and AVIF are decoded as their tag says, where a JPEG can be had as it is stored.
bool IsHeifByName(const std::filesystem::path& file) {
  return std::ranges::count(kHeifExtensions, Extension(file)) > 0;
}

int OrientationTag(const std::filesystem::path& photo) {
  const int tag = ExifShort(photo, EXIF_TAG_ORIENTATION);
  return tag >= 1 && tag <= 8 ? tag : 1;
}

/// Empty for a file that is no photo.
cv::Size SizeOnSensor(const std::filesystem::path& file) {
  if (!IsJpeg(file) && !IsHeifByName(file)) return {};
  return PhotoOrientation{IsJpeg(file) ? 1 : OrientationTag(file), StoredSize(file)}.Turned();
}

/// Tags 5 to 8 swap the axes. In each four, the second and third mirror left and right, and the
/// third and fourth up and down.
cv::Mat TurnedBy(int tag, cv::Mat image) {
  if (tag > 4) image = image.t();
  const int place = (tag - 1) % 4;
  if (place == 1 || place == 2) cv::flip(image, image, 1);
  if (place >= 2) cv::flip(image, image, 0);
  return image;
}

}  // namespace

std::vector<PhotoOrientation> PossibleOrientations(
    const std::vector<std::filesystem::path>& images) {
  constexpr std::size_t kSamples = 200;
  std::map<int, int> counts{{1, 0}};
  cv::Size stored;
  for (std::size_t i = 0; i < images.size(); i += images.size() / kSamples + 1) {
    const cv::Size size = SizeOnSensor(images[i]);
    if (stored.empty()) stored = size;
    if (size.empty() || size != stored) continue;
    ++counts[OrientationTag(images[i])];
  }
  std::vector<PhotoOrientation> orientations;
  orientations.reserve(counts.size());
  for (const auto& [tag, count] : counts) orientations.push_back({tag, stored});
  std::stable_sort(orientations.begin(), orientations.end(),
                   [&](const PhotoOrientation& left, const PhotoOrientation& right) {
                     return counts[left.tag] > counts[right.tag];
                   });
  return orientations;
}

cv::Mat DecodePhoto(const std::filesystem::path& file, const PhotoOrientation& orientation) {
  if (orientation.stored.empty() || SizeOnSensor(file) != orientation.stored)
    return DecodeImage(file);
  cv::Mat image = DecodeImage(file, cv::IMREAD_IGNORE_ORIENTATION);
  const int applied = IsJpeg(file) ? 1 : OrientationTag(file);
  if (image.empty() || applied == orientation.tag) return image;
  // The two quarter turns undo each other, and every other tag undoes itself.
  const int undoing = applied == 6 ? 8 : applied == 8 ? 6 : applied;
  return TurnedBy(orientation.tag, TurnedBy(undoing, image));
}

}  // namespace flowslam
