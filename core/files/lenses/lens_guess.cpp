#include "lenses/lens_guess.h"

#include "images/exif.h"

namespace flowslam {

Calibration GuessLens(const std::filesystem::path& photograph, const FrameShape& frames) {
  constexpr double kFilmDiagonalMm = 43.27;
  constexpr double kShortestFilmFocalMm = 8;
  // 70 degrees across the longer side, between a phone's video and a drone's or a dashcam's.
  constexpr double kCommonFocalInSides = 0.714;
  const auto [width, height] = frames.Shown();
  const double focal_mm = ExifShort(photograph, EXIF_TAG_FOCAL_LENGTH_IN_35MM_FILM);
  if (focal_mm >= kShortestFilmFocalMm) {
    return PlainLens("EXIF", focal_mm / kFilmDiagonalMm * std::hypot(width, height), frames);
  }
  return PlainLens(kCommonLensSource, kCommonFocalInSides * std::max(width, height), frames);
}

}  // namespace flowslam
