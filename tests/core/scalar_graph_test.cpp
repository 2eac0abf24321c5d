#include "graph/scalar_graph.h"

#include <doctest/doctest.h>

#include <Eigen/LU>
#include <opencv2/core.hpp>

namespace flowslam::testing {

TEST_CASE("variances add up along a chain, and a second path lowers them as resistors would") {
  std::vector<ScalarEdge> edges{{0, 1, 1}, {1, 2, 2}, {2, 3, 4}};
  const std::vector<std::pair<int, int>> pairs{{0, 3}, {1, 2}, {2, 2}};
  const std::vector<double> chain = VariancesBetween(4, edges, pairs);
  CHECK(chain[0] == doctest::Approx(7));
  CHECK(chain[1] == doctest::Approx(2));
  CHECK(chain[2] == doctest::Approx(0));
  edges.push_back({3, 0, 7});
  const std::vector<double> ring = VariancesBetween(4, edges, pairs);
  CHECK(ring[0] == doctest::Approx(3.5));
  CHECK(ring[1] == doctest::Approx(2.0 * 12 / 14));
}

TEST_CASE("the variances of a random graph are those of the dense inverse") {
  constexpr int kNodes = 40;
  cv::RNG random(3);
  std::vector<ScalarEdge> edges;
  std::vector<std::pair<int, int>> pairs;
  for (int node = 1; node < kNodes; ++node) {
    edges.push_back({node - 1, node, random.uniform(0.01, 3.0)});
    if (node % 4 == 0) edges.push_back({random.uniform(0, node), node, random.uniform(0.01, 3.0)});
    pairs.emplace_back(random.uniform(0, kNodes), node);
  }
  const auto difference = [](int first, int second) -> Eigen::VectorXd {
    return Eigen::VectorXd::Unit(kNodes, first) - Eigen::VectorXd::Unit(kNodes, second);
  };
  Eigen::MatrixXd information = Eigen::MatrixXd::Ones(kNodes, kNodes);
  for (const auto& [first, second, variance] : edges) {
    information += difference(first, second) * difference(first, second).transpose() / variance;
  }
  const Eigen::MatrixXd covariance = information.inverse();
  const std::vector<double> variances = VariancesBetween(kNodes, edges, pairs);
  for (std::size_t i = 0; i < pairs.size(); ++i) {
    const Eigen::VectorXd gradient = difference(pairs[i].first, pairs[i].second);
    CHECK(variances[i] == doctest::Approx(gradient.dot(covariance * gradient)));
  }
}

}  // namespace flowslam::testing
