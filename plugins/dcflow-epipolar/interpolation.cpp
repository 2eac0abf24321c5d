#include "interpolation.h"

#include <opencv2/imgproc.hpp>
#include <opencv2/video/tracking.hpp>
#include <opencv2/ximgproc/sparse_match_interpolator.hpp>

#include "homographies.h"

namespace flowslam::dcflow {
namespace {

/// Small islands of consistent matches are mostly accidents, and interpolation would spread them.
cv::Mat1b WithoutIslands(const FlowField& field) {
  constexpr int kMinNodes = 30;
  const cv::Scalar step = cv::Scalar::all(field.grid.stride_px);
  cv::Mat3f flow(field.grid.Size());
  std::transform(field.flow.begin(), field.flow.end(), flow.begin(),
                 [](const cv::Vec2f& value) { return cv::Vec3f(value[0], value[1], 0); });
  cv::Mat1b labels;  // 0 is yet to visit, 1 is dropped, 2 is being measured and 3 is kept.
  cv::copyMakeBorder((field.valid == 0) / 255, labels, 1, 1, 1, 1, cv::BORDER_CONSTANT, 1);
  const cv::Mat1b inner = labels(cv::Rect({1, 1}, flow.size()));
  for (int row = 0; row < flow.rows; ++row) {
    for (int col = 0; col < flow.cols; ++col) {
      if (inner(row, col) != 0) continue;
      cv::Rect box;
      const int area = cv::floodFill(flow, labels, {col, row}, {}, &box, step, step,
                                     4 | 2 << 8 | cv::FLOODFILL_MASK_ONLY);
      inner(box).setTo(area < kMinNodes ? 1 : 3, inner(box) == 2);
    }
  }
  return inner == 3;
}

cv::Mat2f InterpolateAlongEdges(const cv::Mat& image, const FlowField& matches) {
  // OpenCV's interpolator takes fewer than 2^15 matches.
  constexpr int kMaxSeeds = 30000;
  constexpr int kNeighbours = 100;
  std::vector<cv::Point> nodes;
  cv::findNonZero(matches.valid, nodes);
  PointPairs seeds;
  const std::size_t step = nodes.size() / kMaxSeeds + 1;
  for (std::size_t i = 0; i < nodes.size(); i += step) seeds.Add(matches, nodes[i]);
  if (seeds.Count() <= 2 * kNeighbours) {
    return Regrid(matches.flow, matches.grid, Grid::Over(image.size(), 1), cv::INTER_LINEAR);
  }
  const auto interpolator = cv::ximgproc::createEdgeAwareInterpolator();
  interpolator->setK(kNeighbours);
  cv::Mat flow;
  interpolator->interpolate(image, seeds.first, image, seeds.second, flow);
  return flow;
}

/// What an alignment's covariance misses at a single pixel: that the flow changes nearby, as at the
/// border of an object, and that a patch which moves far also changes more than it can model.
cv::Mat3f InterpolationCovariance(const cv::Mat2f& flow) {
  // docs/results.md names the pairs on which these were calibrated.
  constexpr int kWindowPx = 21;
  constexpr float kRoughnessShare = 3;
  constexpr float kSigmaPerPx = 0.015F;
  cv::Mat2f smooth;
  cv::blur(flow, smooth, {kWindowPx, kWindowPx});
  cv::Mat3f covariance(flow.size());
  for (int i = 0; i < flow.size().area(); ++i) {
    const cv::Vec2f bend = flow(i) - smooth(i);
    covariance(i) =
        kRoughnessShare * cv::Vec3f(bend[0] * bend[0], bend[0] * bend[1], bend[1] * bend[1]);
  }
  cv::blur(covariance, covariance, {kWindowPx, kWindowPx});
  for (int i = 0; i < flow.size().area(); ++i) {
    // The share of the trace keeps the matrix positive definite despite rounding.
    const float round = kSigmaPerPx * kSigmaPerPx * flow(i).dot(flow(i)) +
                        0.01F * std::abs(covariance(i)[0] + covariance(i)[2]);
    covariance(i) += cv::Vec3f(round, 0, round);
  }
  return covariance;
}

}  // namespace

FlowResult Densify(const Frame& first, const Frame& second, const FlowField& matches,
                   const AlignmentErrors& errors) {
  // The least certain matches seed nothing. Those on a clear edge do, as a road may have no others.
  constexpr double kMaxSeedSigmaPx = 1.2;
  constexpr int kVariationalIterations = 10;
  constexpr double kMaxDisagreementPx = 2;
  const cv::Mat image = first.colour.empty() ? cv::Mat(first.grey) : cv::Mat(first.colour);
  const cv::Mat1b trusted = WithoutIslands(matches);
  const FlowField seeds{matches.grid, matches.flow,
                        trusted & (errors.noise_variance < kMaxSeedSigmaPx * kMaxSeedSigmaPx)};
  cv::Mat2f flow = InterpolateAlongEdges(image, seeds);
  ApplyHomographies(image, seeds, flow);
  const auto refinement = cv::VariationalRefinement::create();
  refinement->setFixedPointIterations(kVariationalIterations);
  refinement->calc(first.grey, second.grey, flow);

  const auto at_pixels = [&](const cv::Mat& values) {
    return Regrid(values, matches.grid, Grid::Over(flow.size(), 1), cv::INTER_NEAREST);
  };
  cv::Mat1b agrees;
  cv::inRange(flow - at_pixels(matches.flow), cv::Scalar::all(-kMaxDisagreementPx),
              cv::Scalar::all(kMaxDisagreementPx), agrees);
  return {flow,
          at_pixels(trusted) & agrees,
          cv::Mat3f(at_pixels(errors.covariance) + InterpolationCovariance(flow)),
          {}};
}

}  // namespace flowslam::dcflow
