#include "matching/matching.h"

#include <opencv2/core.hpp>

#include "contracts/flow.h"
#include "contracts/uncertainty.h"
#include "flowslam/statistics.h"

namespace flowslam {
namespace {

bool IsInBothViews(const Frame& first, const Frame& second, const cv::Point& start,
                   const cv::Vec2f& flow) {
  const cv::Point end = start + cv::Point(cv::Point2f(flow));
  return cv::Rect({}, first.grey.size()).contains(end) &&
         (first.mask.empty() || first.mask(start) != 0) &&
         (second.mask.empty() || second.mask(end) != 0);
}

void ApplyMasks(const Frame& first, const Frame& second, const Grid& grid, FlowResult& result) {
  for (int row = 0; row < grid.rows; ++row) {
    for (int col = 0; col < grid.cols; ++col) {
      if (!IsInBothViews(first, second, grid.Point(col, row), result.flow(row, col))) {
        result.valid(row, col) = 0;
      }
    }
  }
}

/// Grows with the smaller eigenvalue, like Shi and Tomasi's measure.
double Cornerness(const Eigen::Matrix2d& information) {
  return information.determinant() / information.trace();
}

}  // namespace

DenseMatches MatchFrames(Stages& stages, const PreparedFrame& first, const PreparedFrame& second,
                         const Grid& grid, const std::optional<Camera>& camera,
                         const FlowHints& hints, StageTimes& milliseconds) {
  const auto estimate = [&](const PreparedFrame& from, const PreparedFrame& to,
                            const FlowHints& known) {
    FlowResult result =
        checked::Flow(stages, {from.frame, to.frame, from.prepared, to.prepared, grid, camera,
                               known.predicted_flow, stages.Seed(to.frame.index), known.wanted,
                               known.tolerance_px});
    ApplyMasks(from.frame, to.frame, grid, result);
    return result;
  };
  const FlowResult flow = Timed(milliseconds.flow, [&] { return estimate(first, second, hints); });
  const UncertaintyResult uncertainty = Timed(milliseconds.uncertainty, [&] {
    return checked::Uncertainty(
        stages, {first.frame, second.frame, grid, flow, [&] { return estimate(second, first, {}); },
                 camera, stages.Seed(second.frame.index)});
  });
  return {first.frame, grid, flow.flow, flow.valid, uncertainty.information};
}

std::vector<Match> SelectMatches(const DenseMatches& dense, int tiles) {
  const int side = cvRound(std::sqrt(static_cast<double>(dense.grid.Count()) / tiles));
  std::vector<Match> matches;
  for (const cv::Point node : dense.BestNodeOfEachTile(side)) {
    matches.push_back(dense.At(node.x, node.y));
  }
  return matches;
}

double CertainShare(const DenseMatches& dense, const Frame& second) {
  constexpr float kCertainInformation = 0.25F;
  int certain = 0;
  int in_view = 0;
  for (int node = 0; node < dense.grid.Count(); ++node) {
    const cv::Point pixel = dense.grid.Point(node % dense.grid.cols, node / dense.grid.cols);
    in_view += static_cast<int>(IsInBothViews(dense.reference, second, pixel, dense.flow(node)));
    certain += static_cast<int>(dense.valid(node) != 0 &&
                                dense.information(node)[0] + dense.information(node)[2] >
                                    kCertainInformation);
  }
  const cv::Mat1b& mask = dense.reference.mask;
  const double unmasked =
      mask.empty() ? dense.grid.Count() : cv::countNonZero(SampleOnGrid(mask, dense.grid));
  return certain / std::max({1.0 * in_view, unmasked / 2, 1.0});
}

double MatchedShareOfOverlap(const DenseMatches& dense, const DepthMap& depth, const Camera& camera,
                             const Eigen::Isometry3d& second_from_first, const Frame& second) {
  constexpr float kMaxDepthSigma = 0.1F;
  // A smaller overlap could be that one thing alone.
  constexpr double kLeastOverlap = 0.2;
  int known = 0;
  int in_view = 0;
  int matched = 0;
  for (int row = 0; row < depth.grid.rows && !depth.Empty(); ++row) {
    for (int col = 0; col < depth.grid.cols; ++col) {
      if (!depth.Within(col, row, kMaxDepthSigma)) continue;
      ++known;
      const Eigen::Vector2d pixel = depth.grid.Pixel(col, row);
      const Eigen::Vector3d point =
          second_from_first * (camera.Ray(pixel) / depth.inverse_depth(row, col));
      const Eigen::Vector2d flow = camera.Project(point) - pixel;
      const auto node = dense.grid.NearestNode(pixel);
      if (!node || point.z() <= 0 || flow.norm() > camera.width + camera.height ||
          !IsInBothViews(dense.reference, second, depth.grid.Point(col, row),
                         cv::Vec2d(flow.x(), flow.y()))) {
        continue;
      }
      ++in_view;
      matched += static_cast<int>(dense.valid(*node) != 0);
    }
  }
  return matched / std::max({1.0, 1.0 * in_view, kLeastOverlap * known});
}

ImageMotion MeasureMotion(std::span<const Match> matches) {
  std::vector<double> lengths;
  std::vector<double> cornerness;
  for (const Match& match : matches) {
    lengths.push_back((match.second - match.first).norm());
    cornerness.push_back(Cornerness(match.information));
  }
  const double threshold = Quantile(cornerness, 0.75);
  std::vector<double> corner_lengths;
  for (std::size_t i = 0; i < matches.size(); ++i) {
    if (cornerness[i] >= threshold) corner_lengths.push_back(lengths[i]);
  }
  return {Median(corner_lengths), Quantile(lengths, 0.75)};
}

double ParallaxPx(std::span<const Match> matches, const SolverResult& solution,
                  const Camera& camera) {
  if (solution.label == TwoViewLabel::kRotationOnly) return 0;
  std::vector<double> lengths;
  for (std::size_t i = 0; i < matches.size(); ++i) {
    if (!solution.inliers[i]) continue;
    const Eigen::Vector2d at_infinity =
        camera.Project(solution.second_from_first.linear() * camera.Ray(matches[i].first));
    lengths.push_back((matches[i].second - at_infinity).norm());
  }
  return Quantile(lengths, 0.75);
}

}  // namespace flowslam
