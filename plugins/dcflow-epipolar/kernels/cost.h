#pragma once

#include <cstdint>

#include "kernels/feature_map.h"

namespace flowslam::dcflow {

using Cost = std::int16_t;

/// The cost of orthogonal features. It also caps the cost, and is that of cells outside the image.
inline constexpr float kUnrelatedCost = 127;

/// Windows are made of square blocks of this side.
inline constexpr int kBlockSide = 8;

/// Cell (x, y) of the second map costs an extra min((a x + b y + c)^2, truncation).
struct EpipolarCost {
  float a = 0;
  float b = 0;
  float c = 0;
  float truncation = 0;
};

struct Cell {
  int x = 0;
  int y = 0;
};

/// Fills `costs`, row by row, with 127 (1 - f1.f2) plus the epipolar cost, between `cell` of the
/// first map and the `side` x `side` cells from `corner` of the second.
void WindowCosts(const FeatureMap& first, Cell cell, const FeatureMap& second, Cell corner,
                 int side, const EpipolarCost& epipolar, Cost* costs);

}  // namespace flowslam::dcflow
