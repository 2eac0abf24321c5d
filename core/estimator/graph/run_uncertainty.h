// How well a run's scale and orientation are known, carried from each step through the whole graph.
#pragma once

#include "flowslam/refiner.h"
#include "graph/history.h"
#include "graph/scalar_graph.h"

namespace flowslam {

/// Consecutive nodes of one piece, across which the scale or the orientation may have slipped.
struct WeakSteps {
  int first_node = 0;
  int last_node = 0;
  double scale_sigma = 0;  ///< Of the scale's logarithm.
  double turn_sigma_rad = 0;
};

/// The deviations of scale and of orientation from which a stretch is weak.
inline constexpr double kWeakScaleSigma = 0.075;
inline constexpr double kWeakTurnSigmaRad = 0.02;

class RunUncertainty {
 public:
  /// `graph` has all nodes, and the loops that were kept. `pieces` has the piece of each node.
  RunUncertainty(const History& history, const PoseGraph& graph, std::vector<int> pieces);

  /// The weak windows, as questions to a Refiner.
  std::vector<SlipQuery> Doubts(const std::vector<Similarity>& world_from_node) const;
  /// Its answers take the place of what the steps and the loops say, where they are surer.
  void TakeAnswers(std::span<const SlipQuery> doubts, std::span<const SlipVariances> answers);

  std::vector<WeakSteps> WeakStretches() const;
  /// For each node, beside the middle of the longest stretch of its piece that is not weak.
  std::vector<double> ScaleSigmas() const;
  /// Whether the steps from one node to another, without any loop, would make a weak stretch.
  bool StepsAreWeak(int first, int second) const;

 private:
  /// The nodes within so many frames from a node on, or else its one step.
  struct Window {
    int first = 0;
    int last = 0;
    SlipVariances slip;
  };

  std::vector<double> ScaleVariancesBetween(std::vector<std::pair<int, int>> pairs) const;
  void MeasureWindows();

  const std::vector<Node>& nodes_;
  const std::vector<int> pieces_;
  /// The steps come first. One more node stands for the metre.
  std::vector<ScalarEdge> scale_edges_;
  std::vector<ScalarEdge> turn_edges_;
  std::vector<Eigen::Array2d> sums_;  ///< Of the steps' two variances, up to each node.
  std::vector<Window> windows_;       ///< In order.
};

}  // namespace flowslam
