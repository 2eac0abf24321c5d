#include "images/exif.h"

#include "images/heif.h"

namespace flowslam {

Exif ReadExif(const std::filesystem::path& photo) {
  Exif exif(nullptr, exif_data_unref);
  if (IsHeif(photo)) {
    std::vector<std::uint8_t> block = ExifOfHeif(photo);
    block.insert(block.begin(), {'E', 'x', 'i', 'f', 0, 0});
    exif.reset(exif_data_new_from_data(block.data(), block.size()));
  } else if (std::error_code error; std::filesystem::is_regular_file(photo, error)) {
    exif.reset(exif_data_new_from_file(photo.c_str()));
  }
  return exif;
}

int ExifShort(const std::filesystem::path& photo, ExifTag tag) {
  const Exif exif = ReadExif(photo);
  if (!exif) return 0;
  for (const ExifIfd folder : {EXIF_IFD_0, EXIF_IFD_EXIF}) {
    const ExifEntry* entry = exif_content_get_entry(exif->ifd[folder], tag);
    if (entry == nullptr || entry->format != EXIF_FORMAT_SHORT || entry->size < 2) continue;
    return exif_get_short(entry->data, exif_data_get_byte_order(exif.get()));
  }
  return 0;
}

}  // namespace flowslam
