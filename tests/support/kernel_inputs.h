// Random inputs for the vector kernels, for their tests and their benchmark alike.
#pragma once

#include <functional>
#include <opencv2/core.hpp>

#include "kernels/aggregation.h"
#include "kernels/alignment.h"
#include "kernels/convolution.h"

namespace flowslam::testing {

/// Calls `work` with the name of each instruction set that this machine runs, dispatching to it.
void ForEachInstructionSet(const std::function<void(const std::string&)>& work);

std::vector<float> RandomFloats(cv::RNG& random, int count);
dcflow::FeatureMap RandomFeatures(cv::RNG& random, int width, int height, int channels);

struct RandomVolume {
  RandomVolume(cv::RNG& random, int cols, int rows, int side);

  std::vector<dcflow::Cell> offsets;
  std::vector<std::uint8_t> grey;
  std::vector<dcflow::Cost> costs;
  std::vector<dcflow::Cost> sums;
  dcflow::Volume view;
};

struct RandomImage {
  RandomImage(cv::RNG& random, int width, int height);

  cv::Mat1b grey;  ///< One pixel larger each way.
  cv::Mat1i quads;
  dcflow::QuadImage view;
};

}  // namespace flowslam::testing
