#include "depth/flow_check.h"

#include <fmt/format.h>
#include <tbb/parallel_for.h>

#include "flowslam/linear_algebra.h"
#include "flowslam/statistics.h"

namespace flowslam {
namespace {

constexpr int kLeastCheckedKeyframes = 3;
constexpr std::size_t kLeastCheckedNodes = 100;

/// A way in which a depth image may differ from its picture's depth.
struct Fault {
  cv::Point shift;  ///< In nodes.
  double zoom = 1;
  bool is_along_rays = false;
};

/// The first is none.
std::vector<Fault> Faults() {
  std::vector<Fault> all{{}, {.is_along_rays = true}, {{}, 0.7}, {{}, 0.88}, {{}, 1.12}, {{}, 1.4}};
  for (const int nodes : {-8, -4, -2, 2, 4, 8}) all.insert(all.end(), {{{nodes, 0}}, {{0, nodes}}});
  return all;
}

struct CheckedNode {
  Eigen::Vector4d terms;  ///< The measured inverse depth, and those of a plane: 1, column and row.
  double measured_variance;
  double triangulated;
  double variance;
};

std::vector<CheckedNode> CheckedNodes(const DepthMap& measured, const DepthMap& triangulated,
                                      const Camera& camera, const Fault& fault) {
  constexpr float kSureSigma = 0.08F;
  const Grid& grid = measured.grid;
  const cv::Point2d middle = cv::Point2d(grid.cols - 1, grid.rows - 1) / 2;
  std::vector<CheckedNode> nodes;
  for (int row = 0; row < grid.rows; row += 2) {
    for (int col = 0; col < grid.cols; col += 2) {
      const cv::Point at =
          cv::Point(middle + fault.zoom * (cv::Point2d(col, row) - middle)) + fault.shift;
      if (!triangulated.Within(col, row, kSureSigma) || !cv::Rect({}, grid.Size()).contains(at) ||
          !measured.Within(at.x, at.y, 1))
        continue;
      const double slant = fault.is_along_rays ? camera.Ray(grid.Pixel(col, row)).norm() : 1;
      nodes.push_back({Eigen::Vector4d(slant * measured.inverse_depth(at), 1, col, row),
                       measured.variance(at), triangulated.inverse_depth(row, col),
                       triangulated.variance(row, col)});
    }
  }
  return nodes;
}

double MedianGain(const std::vector<CheckedNode>& nodes) {
  std::vector<double> gains;
  for (const CheckedNode& node : nodes) gains.push_back(node.triangulated / node.terms[0]);
  return Median(std::move(gains));
}

double AgreeingShare(const std::vector<CheckedNode>& nodes) {
  // The pose of two views can bend their depth by this share.
  constexpr double kPoseSigma = 0.05;
  const double gain = MedianGain(nodes);
  const auto agreeing = std::ranges::count_if(nodes, [&](const CheckedNode& node) {
    return std::pow(node.triangulated - gain * node.terms[0], 2) <
           4 * (node.variance + gain * gain * node.measured_variance +
                std::pow(kPoseSigma * node.triangulated, 2));
  });
  return static_cast<double>(agreeing) / static_cast<double>(nodes.size());
}

/// From 0 to 1. An error of the pose adds a plane to the inverse depth, so that is fitted too, and
/// only the relief counts.
double MisfitOfRelief(const std::vector<CheckedNode>& nodes) {
  constexpr double kWidthShare = 0.02;
  Eigen::Vector4d fit(MedianGain(nodes), 0, 0, 0);
  double misfit = 0;
  for (int round = 0; round < 4; ++round) {
    Eigen::Matrix4d normal = Eigen::Matrix4d::Zero();
    Eigen::Vector4d right = Eigen::Vector4d::Zero();
    misfit = 0;
    for (const CheckedNode& node : nodes) {
      const double width = node.variance + std::pow(kWidthShare * node.triangulated, 2);
      const double weight =
          CauchyWeight(std::pow(node.triangulated - node.terms.dot(fit), 2), width);
      normal += weight / width * node.terms * node.terms.transpose();
      right += weight / width * node.triangulated * node.terms;
      misfit += (1 - weight) / static_cast<double>(nodes.size());
    }
    fit = SolveSemiDefinite(normal, right);
  }
  return misfit;
}

}  // namespace

void FlowCheck::Add(const DepthMap& measured, const DepthMap& triangulated) {
  // Such faults are there from the start.
  constexpr int kKeyframesForFaults = 30;
  const std::vector<CheckedNode> nodes = CheckedNodes(measured, triangulated, camera_, {});
  if (nodes.size() < kLeastCheckedNodes) return;
  contradicted_ += static_cast<int>(AgreeingShare(nodes) < 0.5);
  if (++keyframes_ > kKeyframesForFaults) return;
  stride_px_ = measured.grid.stride_px;
  const std::vector<Fault> faults = Faults();
  misfits_.resize(faults.size());
  tbb::parallel_for(std::size_t{0}, faults.size(), [&](std::size_t i) {
    const std::vector<CheckedNode> moved = CheckedNodes(measured, triangulated, camera_, faults[i]);
    misfits_[i] += MisfitOfRelief(2 * moved.size() < nodes.size() ? nodes : moved);
  });
}

bool FlowCheck::IsContradicted() const {
  return keyframes_ >= kLeastCheckedKeyframes && 2 * contradicted_ > keyframes_;
}

std::string FlowCheck::Doubt() const {
  constexpr double kClearlyBetter = 0.85;
  if (IsContradicted()) {
    return fmt::format(
        "it contradicts the flow in {} of {} keyframes; check that it is of these frames, and "
        "that it is depth and no disparity",
        contradicted_, keyframes_);
  }
  if (keyframes_ < kLeastCheckedKeyframes) return "";
  const auto best = std::ranges::min_element(misfits_);
  if (*best >= kClearlyBetter * misfits_[0]) return "";
  const auto [shift, zoom, is_along_rays] = Faults()[best - misfits_.begin()];
  if (is_along_rays)
    return "it fits the flow better as the distance along each ray; convert it to that along the "
           "optical axis";
  return fmt::format(
      "it is not registered to the picture, and fits the flow better {}; use the depth that the "
      "camera's driver has aligned to this picture",
      zoom != 1 ? fmt::format("at about {:.0f} % of its size", 100 / zoom)
                : fmt::format("when moved by about ({}, {}) px", -shift.x * stride_px_,
                              -shift.y * stride_px_));
}

}  // namespace flowslam
