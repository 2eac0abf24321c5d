#include "tests/support/kernel_inputs.h"

#include <hwy/targets.h>

namespace flowslam::testing {

void ForEachInstructionSet(const std::function<void(const std::string&)>& work) {
  for (const std::int64_t target : hwy::SupportedAndGeneratedTargets()) {
    hwy::SetSupportedTargetsForTest(target);
    work(hwy::TargetName(target));
  }
  hwy::SetSupportedTargetsForTest(0);
}

std::vector<float> RandomFloats(cv::RNG& random, int count) {
  std::vector<float> values(count);
  for (float& value : values) value = random.uniform(-1.0F, 1.0F);
  return values;
}

dcflow::FeatureMap RandomFeatures(cv::RNG& random, int width, int height, int channels) {
  dcflow::FeatureMap map(width, height, channels);
  for (int y = 0; y < height; ++y) {
    for (int x = 0; x < width; ++x) {
      std::vector<float> feature = RandomFloats(random, channels);
      cv::normalize(feature, feature, dcflow::kFeatureUnit);
      for (int pair = 0; pair < map.Pairs(); ++pair) {
        map.At(x, y)[pair * map.Stride()] =
            (cvRound(feature[2 * pair]) & 0xFFFF) | cvRound(feature[2 * pair + 1]) << 16;
      }
    }
    map.ClearMargins(y);
  }
  return map;
}

RandomVolume::RandomVolume(cv::RNG& random, int cols, int rows, int side) {
  for (int node = 0; node < cols * rows; ++node) {
    const int spread = node % 5 == 0 ? 2 * side : 2;  // Some windows miss their neighbours.
    offsets.push_back({random.uniform(-spread, spread), random.uniform(-spread, spread)});
    grey.push_back(random.uniform(0, 30));
    for (int cell = 0; cell < side * side; ++cell) {
      costs.push_back(static_cast<dcflow::Cost>(random.uniform(0, 200)));
    }
  }
  sums.assign(costs.size(), 999);
  view = {cols, rows, side, offsets.data(), grey.data(), costs.data(), sums.data()};
}

RandomImage::RandomImage(cv::RNG& random, int width, int height)
    : grey(height + 1, width + 1), quads(height, width), view{quads[0], width, height} {
  random.fill(grey, cv::RNG::UNIFORM, 0, 256);
  for (int y = 0; y < height; ++y) dcflow::PackQuads(grey[y], grey[y + 1], width, quads[y]);
}

}  // namespace flowslam::testing
