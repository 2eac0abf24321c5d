#include "flowslam/flow_score.h"

#include <opencv2/core.hpp>

#include "flowslam/uncertainty_model.h"

namespace flowslam {
namespace {

/// The mean of the running mean of errors, taken in the order of their keys. Errors with equal
/// keys cannot be told apart, so each counts as their mean.
double SparsificationArea(std::vector<std::pair<double, double>> keyed_errors) {
  std::sort(keyed_errors.begin(), keyed_errors.end());
  double area = 0;
  double sum = 0;
  for (std::size_t begin = 0, end = 0; begin < keyed_errors.size(); begin = end) {
    double tied = 0;
    for (; end < keyed_errors.size() && keyed_errors[end].first == keyed_errors[begin].first;
         ++end) {
      tied += keyed_errors[end].second;
    }
    for (std::size_t i = begin; i < end; ++i) {
      sum += tied / static_cast<double>(end - begin);
      area += sum / static_cast<double>(i + 1);
    }
  }
  return area / static_cast<double>(keyed_errors.size());
}

FlowScore ScoreNodes(const DenseMatches& matches, const FlowFile& truth, bool only_valid) {
  constexpr double kChiSquare95 = 5.991;
  const cv::Mat2f true_flow = SampleOnGrid(truth.flow, matches.grid);
  const cv::Mat1b known = SampleOnGrid(truth.valid, matches.grid);
  const int known_count = cv::countNonZero(known);
  if (known_count == 0) throw InputError("the true flow has no valid pixel; check the file");
  std::vector<std::pair<double, double>> by_uncertainty;
  std::vector<std::pair<double, double>> by_error;
  double sum = 0;
  int outliers = 0;
  int valid = 0;
  int covered = 0;
  for (int node = 0; node < matches.grid.Count(); ++node) {
    if (known(node) == 0 || (only_valid && matches.valid(node) == 0)) continue;
    const cv::Vec2f difference = matches.flow(node) - true_flow(node);
    const Eigen::Vector2d error(difference[0], difference[1]);
    const Eigen::Matrix2d information = SymmetricMatrix(matches.information(node));
    sum += error.norm();
    outliers += static_cast<int>(error.norm() > std::max(3.0, 0.05 * cv::norm(true_flow(node))));
    valid += static_cast<int>(matches.valid(node) != 0);
    covered += static_cast<int>(matches.valid(node) != 0 &&
                                error.dot(information * error) <= kChiSquare95);
    by_uncertainty.emplace_back(information.inverse().trace(), error.norm());
    by_error.emplace_back(error.norm(), error.norm());
  }
  if (by_error.empty()) return {NAN, NAN, 0, NAN, NAN};
  const auto count = static_cast<double>(by_error.size());
  const double gap =
      SparsificationArea(std::move(by_uncertainty)) - SparsificationArea(std::move(by_error));
  return {sum / count, 100 * outliers / count, 100.0 * valid / known_count,
          100.0 * covered / std::max(valid, 1), sum > 0 ? gap * count / sum : 0};
}

}  // namespace

FlowScore ScoreFlow(const DenseMatches& matches, const FlowFile& truth) {
  return ScoreNodes(matches, truth, false);
}

FlowScore ScoreValidFlow(const DenseMatches& matches, const FlowFile& truth) {
  return ScoreNodes(matches, truth, true);
}

}  // namespace flowslam
