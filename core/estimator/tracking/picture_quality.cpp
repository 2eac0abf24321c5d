#include "tracking/picture_quality.h"

#include <tbb/parallel_for.h>

#include "flowslam/dense_matches.h"

namespace flowslam {
namespace {

/// The sums of the gradients' products, (xx, xy, yy), over every second pixel of a patch.
cv::Vec3f StructureTensor(const cv::Mat1b& grey, cv::Point middle) {
  constexpr int kReachPx = 3;
  middle = {std::clamp(middle.x, kReachPx + 1, grey.cols - kReachPx - 2),
            std::clamp(middle.y, kReachPx + 1, grey.rows - kReachPx - 2)};
  cv::Vec3i sums;
  for (int y = middle.y - kReachPx; y <= middle.y + kReachPx; y += 2) {
    for (int x = middle.x - kReachPx; x <= middle.x + kReachPx; x += 2) {
      const int by_x = grey(y, x + 1) - grey(y, x - 1);
      const int by_y = grey(y + 1, x) - grey(y - 1, x);
      sums += cv::Vec3i(by_x * by_x, by_x * by_y, by_y * by_y);
    }
  }
  return sums;
}

}  // namespace

double Sharpness(const cv::Mat1b& grey) {
  constexpr int kCoarsePx = 4;
  constexpr int kSpacingPx = 5;
  const auto along = [&](std::ptrdiff_t pixel_step) {
    std::int64_t fine = 0;
    std::int64_t coarse = 1;
    for (int y = kCoarsePx; y + kCoarsePx < grey.rows; y += kSpacingPx) {
      const std::uint8_t* row = grey[y];
      for (int x = kCoarsePx; x + kCoarsePx < grey.cols; x += kSpacingPx) {
        const std::int64_t near = row[x + pixel_step] - row[x - pixel_step];
        const std::int64_t far = row[x + kCoarsePx * pixel_step] - row[x - kCoarsePx * pixel_step];
        fine += near * near;
        coarse += far * far;
      }
    }
    return static_cast<double>(fine) / static_cast<double>(coarse);
  };
  return std::min(along(1), along(static_cast<std::ptrdiff_t>(grey.step1())));
}

std::vector<cv::Point> NodesToTrack(const Frame& frame, const DepthMap& depth, const Grid& grid,
                                    int tiles) {
  // A tensor of this size is that of the noise alone.
  constexpr float kNoiseTensor = 100;
  constexpr float kWorthOfDepth = 10;
  DenseMatches rated{{}, grid, {}, cv::Mat1b(grid.Size()), cv::Mat3f(grid.Size())};
  tbb::parallel_for(0, grid.rows, [&](int row) {
    for (int col = 0; col < grid.cols; ++col) {
      const cv::Vec3f tensor = StructureTensor(frame.grey, grid.Point(col, row));
      const bool has_depth = HasDepthAt(depth, {col, row});
      const bool masked = !frame.mask.empty() && frame.mask(grid.Point(col, row)) == 0;
      rated.valid(row, col) =
          !masked && (has_depth || tensor[0] + tensor[2] > kNoiseTensor) ? 255 : 0;
      rated.information(row, col) =
          (tensor + cv::Vec3f(kNoiseTensor, 0, kNoiseTensor)) * (has_depth ? kWorthOfDepth : 1);
    }
  });
  return rated.BestNodeOfEachTile(std::sqrt(static_cast<double>(grid.Count()) / tiles));
}

}  // namespace flowslam
