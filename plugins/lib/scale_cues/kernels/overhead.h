#pragma once

#include <array>
#include <cstdint>

namespace flowslam::scale_cues {

/// The cells in a row of the view from above.
inline constexpr int kOverheadCols = 64;
using RowValues = std::array<float, kOverheadCols>;

struct GreyImage {
  const std::uint8_t* pixels = nullptr;
  int width = 0;
  int height = 0;
  int stride = 0;
};

/// One pixel for each cell of a row.
struct Places {
  RowValues x, y;
  RowValues seen;  ///< 1 where the image can be interpolated. Elsewhere all three are 0.
};

/// The homogeneous pixel of column c is start + (c + `within_cell`) step.
Places PlaceRow(const GreyImage& image, const float* start, const float* step, float within_cell);

/// Bilinear.
RowValues InterpolateRow(const GreyImage& image, const Places& places);

/// For each shift, the dot product of the `rows` rows of `shorter` with those of `longer` from that
/// row on. `shifts` must divide by 8.
void DotAtEachShift(const float* longer, const float* shorter, int rows, int shifts, float* dots);

}  // namespace flowslam::scale_cues
