#include "feature_pyramid.h"

#include <tbb/parallel_for.h>

#include <opencv2/imgproc.hpp>

namespace flowslam::dcflow {
namespace {

// From a coarser cell than this, alignment would not converge.
constexpr int kLargestFineCellPx = 8;
// A level of at least this cell is coarse enough to search over the whole reach.
constexpr int kCoarsestCellPx = 24;
constexpr int kMinLevelSide = 8;
// A band repeats a few rows of its neighbours, so bands are as tall as sharing the work allows.
constexpr int kBandRows = 42;
// These two constants must equal those of the same name in training/pairs.py.
constexpr int kContrastWindow = 7;
constexpr double kContrastFloor = 4;

cv::Mat Shrink(const cv::Mat& image, int factor) {
  const cv::Size size = image.size() / factor;
  cv::Mat small;
  cv::resize(image(cv::Rect({}, size * factor)), small, size, 0, 0, cv::INTER_AREA);
  return small;
}

std::vector<cv::Mat> NormaliseContrast(const cv::Mat1b& grey) {
  const cv::Size window(kContrastWindow, kContrastWindow);
  cv::Mat1f detail;
  cv::Mat1f local;
  grey.convertTo(detail, CV_32F);
  cv::boxFilter(grey, local, CV_32F, window);
  detail -= local;
  cv::blur(cv::abs(detail), local, window);
  return {detail / (local + kContrastFloor)};
}

std::vector<cv::Mat> NormaliseColour(const cv::Mat& image) {
  cv::Mat rgb;
  cv::cvtColor(image, rgb, image.channels() == 1 ? cv::COLOR_GRAY2RGB : cv::COLOR_BGR2RGB);
  std::vector<cv::Mat> planes;
  cv::split(rgb, planes);
  for (cv::Mat& plane : planes) {
    cv::Scalar mean;
    cv::Scalar deviation;
    cv::meanStdDev(plane, mean, deviation);
    const double gain = 1 / std::max(deviation[0], 1.0);
    plane.convertTo(plane, CV_32F, gain, -mean[0] * gain);
  }
  return planes;
}

/// Runs the network on rows [begin, end). Each layer keeps only the three rows that the next one
/// needs, so that everything stays in the cache.
void ComputeBand(const Network& network, const std::vector<cv::Mat>& padded, int begin, int end,
                 FeatureMap& features) {
  const int depth = static_cast<int>(network.size());
  const int stride = ChannelStride(padded[0].cols);
  std::vector<cv::Mat1f> rings{cv::Mat1f(3, network[0].inputs * stride, 0.0F)};
  for (const Layer& layer : network) rings.emplace_back(3, layer.outputs * stride, 0.0F);

  for (int y = begin; y < end + 2 * depth; ++y) {
    for (int channel = 0; channel < network[0].inputs; ++channel) {
      std::copy_n(padded[channel].ptr<float>(y), padded[0].cols,
                  &rings[0](y % 3, channel * stride));
    }
    for (int i = 0; i < depth && y - 2 * (i + 1) >= begin; ++i) {
      const int row = y - 2 * (i + 1);
      ConvolveRow(network[i], {rings[i][row % 3], rings[i][(row + 1) % 3], rings[i][(row + 2) % 3]},
                  padded[0].cols - 2 * (i + 1), stride, i + 1 < depth, rings[i + 1][row % 3]);
    }
    if (const int row = y - 2 * depth; row >= begin) {
      NormaliseRow(rings.back()[row % 3], network.back().outputs, features.Width(), stride,
                   features.At(0, row), features.Stride());
      features.ClearMargins(row);
    }
  }
}

FeatureMap RunNetwork(const Network& network, const cv::Mat& image) {
  std::vector<cv::Mat> planes =
      network[0].inputs == 1 ? NormaliseContrast(image) : NormaliseColour(image);
  const int margin = static_cast<int>(network.size());
  for (cv::Mat& plane : planes) {
    cv::copyMakeBorder(plane, plane, margin, margin, margin, margin, cv::BORDER_REFLECT);
  }
  FeatureMap features(image.cols, image.rows, network.back().outputs);
  tbb::parallel_for(0, image.rows, kBandRows, [&](int begin) {
    ComputeBand(network, planes, begin, std::min(begin + kBandRows, image.rows), features);
  });
  return features;
}

}  // namespace

int CellPxFor(int grid_stride_px) {
  int cell_px = std::clamp(grid_stride_px / 2, kSmallestCellPx, kLargestFineCellPx);
  while (cell_px > kSmallestCellPx && grid_stride_px % cell_px != 0) --cell_px;
  return cell_px;
}

FeaturePyramid ComputeFeatures(const Network& network, const Frame& frame, int cell_px) {
  const bool use_colour = network[0].inputs == 3 && !frame.colour.empty();
  FeaturePyramid pyramid{{cell_px, Shrink(frame.grey, cell_px), {}}};
  while (pyramid.back().cell_px < kCoarsestCellPx &&
         std::min(pyramid.back().grey.rows, pyramid.back().grey.cols) >= 2 * kMinLevelSide) {
    pyramid.push_back({2 * pyramid.back().cell_px, Shrink(pyramid.back().grey, 2), {}});
  }
  tbb::parallel_for(std::size_t{0}, pyramid.size(), [&](std::size_t i) {
    FeatureLevel& level = pyramid[i];
    level.features =
        RunNetwork(network, use_colour ? Shrink(frame.colour, level.cell_px) : cv::Mat(level.grey));
  });
  return pyramid;
}

}  // namespace flowslam::dcflow
