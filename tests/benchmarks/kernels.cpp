#include <fmt/ranges.h>

#include "tests/benchmarks/benchmarks.h"
#include "tests/support/kernel_inputs.h"

namespace flowslam::testing {

/// Each kernel does about the work of the finest level of one KITTI frame, on one core.
void BenchmarkKernels(const Path& /*data*/) {
  using namespace dcflow;
  constexpr int kWidth = 413;
  constexpr int kHeight = 125;
  constexpr int kStride = ChannelStride(kWidth + 2);
  cv::RNG random(1);
  const dcflow::Layer layer{12, 16, RandomFloats(random, 16), RandomFloats(random, 12 * 16 * 9)};
  const std::vector<float> row = RandomFloats(random, 12 * kStride);
  std::vector<float> output(16 * kStride);
  const FeatureMap features = RandomFeatures(random, kWidth, kHeight, 16);
  RandomVolume volume(random, kWidth / 2, kHeight / 2, kBlockSide);
  const RandomImage image(random, 3 * kWidth, 3 * kHeight);
  const auto each_node = [&](auto work) {
    for (int node = 0; node < volume.view.cols * volume.view.rows; ++node) {
      work(node, Cell{2 * (node % volume.view.cols), 2 * (node / volume.view.cols)});
    }
  };
  const std::array<std::function<void()>, 4> kernels{
      [&] {
        for (int y = 0; y < kHeight; ++y) {
          ConvolveRow(layer, {row.data(), row.data(), row.data()}, kWidth, kStride, true,
                      output.data());
        }
      },
      [&] {
        each_node([&](int node, Cell cell) {
          WindowCosts(features, cell, features, cell, kBlockSide, {}, &volume.costs[node * 64]);
        });
      },
      [&] {
        for (int y = 0; y < volume.view.rows; y += 8) {
          AggregateRows(volume.view, {7, 200, 10}, y, std::min(y + 8, volume.view.rows));
        }
        for (int x = 0; x < volume.view.cols; x += 8) {
          AggregateColumns(volume.view, {7, 200, 10}, x, std::min(x + 8, volume.view.cols));
        }
      },
      [&] {
        each_node([&](int /*node*/, Cell cell) {
          Patch patch;
          ExtractPatch(image.view, cell.x + 1, cell.y + 1, patch);
          ComparePatch(patch, image.view,
                       {static_cast<float>(cell.x), static_cast<float>(cell.y), 1.1F, 0, 0, 1.1F});
        });
      }};

  ResultsTable table("kernels", {"Instructions", "Convolution, last layer", "Cost", "Aggregation",
                                 "Alignment, one pass"});
  ForEachInstructionSet([&](const std::string& name) {
    std::array<double, 4> best{INFINITY, INFINITY, INFINITY, INFINITY};
    for (std::size_t i = 0; i < kernels.size(); ++i) {
      for (int repeat = 0; repeat < 7; ++repeat)
        best[i] = std::min(best[i], MillisecondsOf(kernels[i]));
    }
    table.Add("{} | {:.1f}", name, fmt::join(best, " | "));
  });
}

}  // namespace flowslam::testing
