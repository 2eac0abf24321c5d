#pragma once

#include <array>
#include <cstdint>

namespace flowslam::dcflow {

inline constexpr int kPatchSide = 8;

/// An image in which each pixel also holds its right, lower and lower right neighbours, from the
/// low byte up. One gather then fetches all that bilinear sampling needs.
struct QuadImage {
  const std::int32_t* pixels = nullptr;
  int width = 0;
  int height = 0;
};

/// Packs one row of a QuadImage. Both inputs hold `width` + 1 pixels.
void PackQuads(const std::uint8_t* row, const std::uint8_t* below, int width, std::int32_t* quads);

/// A square of the first image, with its mean and the means of its gradients removed.
struct Patch {
  using Values = std::array<float, kPatchSide * kPatchSide>;
  alignas(32) Values grey;
  alignas(32) Values gradient_x;
  alignas(32) Values gradient_y;
  // Sums of products over the patch.
  float grey_grey, grey_x, grey_y, xx, xy, yy;
};

/// The patch that starts at (left, top). It must be a pixel away from the image's border.
void ExtractPatch(const QuadImage& image, int left, int top, Patch& patch);

/// Takes pixel (i, j) of a patch to (x + xx i + xy j, y + yx i + yy j).
struct PatchWarp {
  float x, y, xx, xy, yx, yy;
};

/// Sums of products between a patch and the warped image, whose mean is removed.
struct PatchProducts {
  float warped_warped, warped_grey, warped_x, warped_y;
};

/// Samples outside the image are taken from its border.
PatchProducts ComparePatch(const Patch& patch, const QuadImage& image, const PatchWarp& warp);

}  // namespace flowslam::dcflow
