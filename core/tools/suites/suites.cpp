#include "suites/suites.h"

namespace flowslam {

void Trial::Record(const cv::Mat& values) {
  for (int row = 0; row < values.rows; ++row) {
    outputs.append(values.ptr<char>(row), values.cols * values.elemSize());
  }
}

void Trial::Record(std::span<const double> values) {
  outputs.append(reinterpret_cast<const char*>(values.data()), values.size_bytes());
}

}  // namespace flowslam
