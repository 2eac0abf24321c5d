#include "core/input/lens_guess.h"

#include <libexif/exif-data.h>

#include <memory>

namespace flowslam {
namespace {

/// The focal length as if the frames were 35 mm film, or 0.
double FilmFocalLengthMm(const std::filesystem::path& photograph) {
  if (std::error_code error; !std::filesystem::is_regular_file(photograph, error)) return 0;
  const std::unique_ptr<ExifData, void (*)(ExifData*)> exif(
      exif_data_new_from_file(photograph.c_str()), exif_data_unref);
  if (!exif) return 0;
  const ExifEntry* entry =
      exif_content_get_entry(exif->ifd[EXIF_IFD_EXIF], EXIF_TAG_FOCAL_LENGTH_IN_35MM_FILM);
  if (entry == nullptr || entry->format != EXIF_FORMAT_SHORT || entry->size < 2) return 0;
  return exif_get_short(entry->data, exif_data_get_byte_order(exif.get()));
}

}  // namespace

Calibration GuessLens(const std::filesystem::path& photograph, const FrameShape& frames) {
  constexpr double kFilmDiagonalMm = 43.27;
  constexpr double kShortestFilmFocalMm = 8;
  // 70 degrees across the longer side, between a phone's video and a drone's or a dashcam's.
  constexpr double kCommonFocalInSides = 0.714;
  const auto [width, height] = frames.Shown();
  if (const double focal_mm = FilmFocalLengthMm(photograph); focal_mm >= kShortestFilmFocalMm) {
    return PlainLens("EXIF", focal_mm / kFilmDiagonalMm * std::hypot(width, height), frames);
  }
  return PlainLens(kCommonLensSource, kCommonFocalInSides * std::max(width, height), frames);
}

}  // namespace flowslam
