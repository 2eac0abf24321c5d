#include "depth/map_fit.h"

#include <opencv2/core.hpp>

#include "flowslam/statistics.h"

namespace flowslam {
namespace {

/// One node's inverse depth in both maps, and its variance in each. A line between the two is
///   map = line[0] + line[1] * source.
struct SharedNode {
  double source;
  double source_variance;
  double map;
  double map_variance;

  double Gap(const Eigen::Vector2d& line) const { return map - line[0] - line[1] * source; }
  double Variance(const Eigen::Vector2d& line) const {
    return map_variance + line[1] * line[1] * source_variance;
  }
  double ChiSquare(const Eigen::Vector2d& line) const {
    return std::pow(Gap(line), 2) / Variance(line);
  }
};

std::vector<SharedNode> SharedNodes(const DepthMap& source, const DepthMap& map) {
  constexpr float kUsefulSigma = 0.3F;
  // No two depths of one point agree better than this share, since they come from other pixels.
  constexpr double kLeastSigma = 0.003;
  std::vector<SharedNode> nodes;
  for (int row = 0; row < map.grid.rows; ++row) {
    for (int col = row % 2; col < map.grid.cols; col += 2) {
      if (!source.Known(col, row) || !map.Within(col, row, kUsefulSigma)) continue;
      const double inverse_depth = map.inverse_depth(row, col);
      nodes.push_back({source.inverse_depth(row, col), source.variance(row, col), inverse_depth,
                       map.variance(row, col) + std::pow(kLeastSigma * inverse_depth, 2)});
    }
  }
  return nodes;
}

template <typename Value>
double QuantileOver(const std::vector<SharedNode>& nodes, double share, Value value) {
  std::vector<double> values(nodes.size());
  std::ranges::transform(nodes, values.begin(), value);
  return Quantile(std::move(values), share);
}

/// How far the known inverse depths lie apart, or from 0 if that is further.
double SpreadOf(const DepthMap& depth) {
  std::vector<double> values;
  for (int node = 0; node < depth.grid.Count(); node += 3) {
    if (depth.variance(node) < DepthMap::kUnknown) values.push_back(depth.inverse_depth(node));
  }
  return std::max(Quantile(values, 0.9) - Quantile(values, 0.1), std::abs(Median(values)));
}

/// Of the line with no shift, and so many through two nodes, the one with the least median error.
Eigen::Vector2d RoughLine(const std::vector<SharedNode>& nodes, double shift_sigma, int samples) {
  const auto error_of = [&](const Eigen::Vector2d& line) {
    const bool is_likely = line[1] > 0 && std::abs(line[0]) < 4 * shift_sigma * line[1];
    return is_likely ? QuantileOver(nodes, 0.5,
                                    [&](const SharedNode& node) { return node.ChiSquare(line); })
                     : INFINITY;
  };
  Eigen::Vector2d best(0, 1 / QuantileOver(nodes, 0.5, [](const SharedNode& node) {
                            return node.source / node.map;
                          }));
  double least_error = best.allFinite() ? error_of(best) : INFINITY;
  cv::RNG random(1);
  for (int sample = 0; sample < samples; ++sample) {
    const SharedNode& first = nodes[random(nodes.size())];
    const SharedNode& second = nodes[random(nodes.size())];
    if (first.source == second.source) continue;
    const double gain = (first.map - second.map) / (first.source - second.source);
    const Eigen::Vector2d line(first.map - gain * first.source, gain);
    if (const double error = error_of(line); error < least_error)
      std::tie(best, least_error) = std::pair(line, error);
  }
  return best;
}

/// A Gauss-Newton step of the line.
struct LineEquations {
  /// Both depths are noisy, so the slope is taken at their fused value. At the source's own it
  /// would come out too flat.
  LineEquations(const std::vector<SharedNode>& nodes, const Eigen::Vector2d& line) {
    // Neighbours share their errors, so that a whole map is worth about this many nodes.
    constexpr double kIndependentNodes = 5;
    const double noise = std::max(0.01, QuantileOver(nodes, 0.5, [&](const SharedNode& node) {
                                    return node.ChiSquare(line) / kMedianChiSquare;
                                  }));
    const double worth =
        kIndependentNodes / (kIndependentNodes + static_cast<double>(nodes.size()));
    for (const SharedNode& node : nodes) {
      const Eigen::Vector2d slopes(
          1, node.source + node.Gap(line) * line[1] * node.source_variance / node.Variance(line));
      const double spread = noise * node.Variance(line);
      const double weight =
          worth * std::pow(CauchyWeight(std::pow(node.Gap(line), 2), 9 * spread), 2) / spread;
      hessian += weight * slopes * slopes.transpose();
      pull += weight * node.Gap(line) * slopes;
    }
  }

  Eigen::Matrix2d hessian = Eigen::Matrix2d::Zero();
  Eigen::Vector2d pull = Eigen::Vector2d::Zero();
};

}  // namespace

void ShiftHabit::Add(double share) {
  count_ += 1;
  sum_ += share;
  squares_ += share * share;
}

double ShiftHabit::Sigma(double stated) const {
  return std::sqrt((stated * stated + squares_ - sum_ * Mean()) / count_);
}

std::optional<MapFit> FitToMap(const DepthResult& source, const DepthMap& map,
                               const ShiftHabit& habit) {
  constexpr std::size_t kLeastNodes = 20;
  constexpr int kSamples = 40;
  constexpr int kIterations = 6;
  if (map.Empty()) return {};
  std::vector<SharedNode> nodes = SharedNodes(source.depth, map);
  if (nodes.size() < kLeastNodes) return {};
  const bool has_shift = source.unit == DepthUnit::kUpToScaleAndShift;
  // A flat wall cannot tell a shift from a gain, so the prior must.
  const double spread = SpreadOf(source.depth);
  const double usual_shift = has_shift ? habit.Mean() * spread : 0;
  const double shift_sigma = (has_shift ? habit.Sigma(source.shift_sigma) : 1e-4) * spread;
  for (SharedNode& node : nodes) node.source += usual_shift;
  Eigen::Vector2d line = RoughLine(nodes, shift_sigma, has_shift ? kSamples : 0);
  if (!(line[1] > 0 && shift_sigma > 0)) return {};
  Eigen::Matrix2d covariance;
  for (int iteration = 0; iteration < kIterations; ++iteration) {
    LineEquations equations(nodes, line);
    const double prior = std::pow(line[1] * shift_sigma, -2);
    equations.hessian(0, 0) += prior;
    equations.pull[0] -= prior * line[0];
    covariance = equations.hessian.inverse();
    line += covariance * equations.pull;
    if (!(line[1] > 0) || !line.allFinite()) return {};
  }
  const Eigen::Vector2d at_middle =
      Eigen::Vector2d(1, QuantileOver(nodes, 0.5, std::mem_fn(&SharedNode::source))) /
      QuantileOver(nodes, 0.5, std::mem_fn(&SharedNode::map));
  const double shift = usual_shift + line[0] / line[1];
  const Eigen::Matrix2d unshifted{{1, usual_shift}, {0, 1}};
  return MapFit{line[1], shift, at_middle.dot(covariance * at_middle),
                unshifted * covariance * unshifted.transpose(), shift / spread};
}

DepthMap Fitted(const DepthMap& source, const MapFit& fit) {
  DepthMap fitted = DepthMap::Unknown(source.grid);
  for (int node = 0; node < source.grid.Count(); ++node) {
    const Eigen::Vector2d slopes(1, source.inverse_depth(node));
    // Noise can take a point a little beyond the horizon, but a wrong shift would take it far.
    fitted.inverse_depth(node) =
        static_cast<float>(std::max(0.0, fit.gain * (slopes[1] + fit.shift)));
    fitted.variance(node) = static_cast<float>(fit.gain * fit.gain * source.variance(node) +
                                               slopes.dot(fit.covariance * slopes));
  }
  return fitted;
}

DepthMap MergeDepth(const DepthMap& map, const DepthMap& source) {
  constexpr float kAgreeingChiSquare = 9;
  DepthMap merged = source.Scaled(1);
  for (int node = 0; node < merged.grid.Count() && !map.Empty(); ++node) {
    const float own = merged.variance(node);
    const float other = map.variance(node);
    if (other == DepthMap::kUnknown) continue;
    const float gap = map.inverse_depth(node) - merged.inverse_depth(node);
    const bool agree = own < DepthMap::kUnknown && gap * gap < kAgreeingChiSquare * (own + other);
    merged.inverse_depth(node) +=
        gap * (agree ? own / (own + other) : static_cast<float>(other < own));
    merged.variance(node) = std::min(own, other);
  }
  return merged;
}

}  // namespace flowslam
