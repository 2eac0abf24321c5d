#include "images/photo_orientation.h"

#include <libexif/exif-data.h>

#include <algorithm>
#include <map>
#include <memory>
#include <opencv2/imgcodecs.hpp>

#include "flowslam/files.h"
#include "images/image_file.h"

namespace flowslam {
namespace {

bool IsJpeg(const std::filesystem::path& file) {
  return Extension(file) == ".jpg" || Extension(file) == ".jpeg";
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

int ExifShort(const std::filesystem::path& photo, int tag) {
  if (std::error_code error; !std::filesystem::is_regular_file(photo, error)) return 0;
  const std::unique_ptr<ExifData, void (*)(ExifData*)> exif(exif_data_new_from_file(photo.c_str()),
                                                            exif_data_unref);
  if (!exif) return 0;
  for (const ExifIfd folder : {EXIF_IFD_0, EXIF_IFD_EXIF}) {
    const ExifEntry* entry = exif_content_get_entry(exif->ifd[folder], static_cast<ExifTag>(tag));
    if (entry == nullptr || entry->format != EXIF_FORMAT_SHORT || entry->size < 2) continue;
    return exif_get_short(entry->data, exif_data_get_byte_order(exif.get()));
  }
  return 0;
}

std::vector<PhotoOrientation> PossibleOrientations(
    const std::vector<std::filesystem::path>& images) {
  constexpr std::size_t kSamples = 200;
  std::map<int, int> counts{{1, 0}};
  cv::Size stored;
  for (std::size_t i = 0; i < images.size(); i += images.size() / kSamples + 1) {
    const cv::Size size = IsJpeg(images[i]) ? StoredSize(images[i]) : cv::Size();
    if (stored.empty()) stored = size;
    if (size.empty() || size != stored) continue;
    const int tag = ExifShort(images[i], EXIF_TAG_ORIENTATION);
    ++counts[tag >= 1 && tag <= 8 ? tag : 1];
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
  if (!IsJpeg(file) || StoredSize(file) != orientation.stored) return DecodeImage(file);
  const cv::Mat stored = DecodeImage(file, cv::IMREAD_IGNORE_ORIENTATION);
  return stored.empty() ? stored : TurnedBy(orientation.tag, stored);
}

}  // namespace flowslam
