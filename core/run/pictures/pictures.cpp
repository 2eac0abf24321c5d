#include "flowslam/pictures.h"

#include <fmt/format.h>

#include <opencv2/imgproc.hpp>

#include "flowslam/statistics.h"
#include "flowslam/uncertainty_model.h"

namespace flowslam {
namespace {

struct Ellipse {
  float major_sigma;
  float minor_sigma;
  float angle_deg;
};

Ellipse EllipseOf(const cv::Vec3f& information) {
  const cv::Vec3f covariance = InvertSymmetric(information);
  const float mean = (covariance[0] + covariance[2]) / 2;
  const float radius = std::hypot(covariance[0] - mean, covariance[1]);
  return {std::sqrt(mean + radius), std::sqrt(std::max(mean - radius, 0.0F)),
          cv::fastAtan2(covariance[1], covariance[0] - mean) / 2};
}

cv::Mat3b Enlarged(const cv::Mat& picture, const Grid& grid, cv::Size size) {
  return Regrid(picture, grid, Grid::Over(size, 1), cv::INTER_NEAREST);
}

cv::Mat3b InColour(const Frame& frame) {
  if (!frame.colour.empty()) return frame.colour.clone();
  cv::Mat3b colour;
  cv::cvtColor(frame.grey, colour, cv::COLOR_GRAY2BGR);
  return colour;
}

}  // namespace

cv::Mat3b DrawFlow(const DenseMatches& matches) {
  std::vector<double> lengths;
  for (const cv::Vec2f& flow : matches.flow) lengths.push_back(cv::norm(flow));
  const double longest = std::max(Quantile(lengths, 0.95), 1.0);
  cv::Mat3b picture(matches.grid.Size());
  for (int node = 0; node < matches.grid.Count(); ++node) {
    const cv::Vec2f flow = matches.flow(node);
    picture(node) = cv::Vec3d(cv::fastAtan2(flow[1], flow[0]) / 2,
                              255 * std::sqrt(lengths[node] / longest), 255);
  }
  cv::cvtColor(picture, picture, cv::COLOR_HSV2BGR);
  return Enlarged(picture, matches.grid, matches.reference.grey.size());
}

cv::Mat3b DrawUncertainty(const DenseMatches& matches) {
  cv::Mat1b certainty(matches.grid.Size());
  for (int node = 0; node < matches.grid.Count(); ++node) {
    certainty(node) = cv::saturate_cast<uchar>(
        127.5 * (1 - std::log10(EllipseOf(matches.information(node)).major_sigma)));
  }
  cv::Mat picture;
  cv::applyColorMap(certainty, picture, cv::COLORMAP_INFERNO);
  return Enlarged(picture, matches.grid, matches.reference.grey.size());
}

cv::Mat3b DrawEllipses(const DenseMatches& matches) {
  constexpr int kSpacingPx = 30;
  constexpr float kAxisPerSigma = 2 * 2.448F * kEllipseZoom;
  cv::Mat3b picture = cv::Mat3b(InColour(matches.reference) * 0.75);
  const int step = std::max(1, kSpacingPx / matches.grid.stride_px);
  for (int row = step / 2; row < matches.grid.rows; row += step) {
    for (int col = step / 2; col < matches.grid.cols; col += step) {
      if (matches.valid(row, col) == 0) continue;
      const Ellipse ellipse = EllipseOf(matches.information(row, col));
      const cv::Size2f axes(std::min(kAxisPerSigma * ellipse.major_sigma, 2.0F * kSpacingPx),
                            std::min(kAxisPerSigma * ellipse.minor_sigma, 2.0F * kSpacingPx));
      const cv::Scalar colour =
          ellipse.major_sigma < 1 ? cv::Scalar(90, 255, 90) : cv::Scalar(0, 170, 255);
      cv::ellipse(picture, {matches.grid.Point(col, row), axes, ellipse.angle_deg}, colour, 1,
                  cv::LINE_AA);
    }
  }
  return picture;
}

cv::Mat3b DrawDepth(const DepthMap& depth, cv::Size size) {
  constexpr float kMaxSigma = 0.5F;
  if (depth.Empty()) return cv::Mat3b::zeros(size);
  cv::Mat1b unknown(depth.grid.Size(), 255);
  std::vector<double> values;
  for (int node = 0; node < depth.grid.Count(); ++node) {
    if (!depth.Within(node % depth.grid.cols, node / depth.grid.cols, kMaxSigma)) continue;
    unknown(node) = 0;
    values.push_back(depth.inverse_depth(node));
  }
  cv::Mat picture;
  depth.inverse_depth.convertTo(picture, CV_8U, 225 / std::max(Quantile(values, 0.98), 1e-12), 15);
  cv::applyColorMap(picture, picture, cv::COLORMAP_TURBO);
  picture.setTo(0, unknown);
  return Enlarged(picture, depth.grid, size);
}

cv::Mat3b DrawPanels(const Frame& frame, const FrameResult& result) {
  const cv::Size size = frame.grey.size();
  const bool matched = !result.matches.flow.empty();
  const cv::Mat3b blank = cv::Mat3b::zeros(size);
  const std::array<std::pair<std::string, cv::Mat3b>, 4> panels{{
      {fmt::format("frame {}: {}", frame.index, StatusName(result.status)), InColour(frame)},
      {"flow", matched ? DrawFlow(result.matches) : blank},
      {fmt::format("95 % ellipses, x{}", kEllipseZoom),
       matched ? DrawEllipses(result.matches) : blank},
      {result.metric ? "depth" : "depth (arbitrary scale)", DrawDepth(result.depth, size)},
  }};
  cv::Mat3b picture(size * 2);
  for (int i = 0; i < 4; ++i) {
    cv::Mat3b panel = picture(cv::Rect({i % 2 * size.width, i / 2 * size.height}, size));
    panels[i].second.copyTo(panel);
    const double height = std::max(0.5, size.width / 1200.0);
    const cv::Point corner(8, cvRound(30 * height));
    cv::putText(panel, panels[i].first, corner, cv::FONT_HERSHEY_SIMPLEX, height,
                cv::Scalar::all(0), cvRound(6 * height), cv::LINE_AA);
    cv::putText(panel, panels[i].first, corner, cv::FONT_HERSHEY_SIMPLEX, height,
                cv::Scalar::all(255), cvRound(2 * height), cv::LINE_AA);
  }
  return picture;
}

}  // namespace flowslam
