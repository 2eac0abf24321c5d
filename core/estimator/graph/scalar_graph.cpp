#include "graph/scalar_graph.h"

#include <Eigen/SparseCholesky>

namespace flowslam {

// The inverse Z of L D L' is found only where L has entries, from the last column backwards
// (Takahashi): Z_ij = [i = j] / D_j - sum over k > j of Z_ik L_kj.
std::vector<double> VariancesBetween(int nodes, std::span<const ScalarEdge> edges,
                                     std::span<const std::pair<int, int>> pairs) {
  using Sparse = Eigen::SparseMatrix<double>;
  constexpr double kLeastVariance = 1e-10;
  if (pairs.empty()) return {};
  std::vector<Eigen::Triplet<double>> entries{{0, 0, 1}};
  const auto add = [&](int first, int second, double information) {
    entries.insert(entries.end(), {{first, first, information},
                                   {second, second, information},
                                   {first, second, -information},
                                   {second, first, -information}});
  };
  for (const auto& [first, second, variance] : edges)
    add(first, second, 1 / (variance + kLeastVariance));
  // An edge that says nothing gives each pair its entry.
  for (const auto& [first, second] : pairs) add(first, second, 0);
  Sparse information(nodes, nodes);
  information.setFromTriplets(entries.begin(), entries.end());
  const Eigen::SimplicialLDLT<Sparse> factor(information);

  const Sparse& lower = factor.matrixL().nestedExpression();
  Sparse below = lower;
  Eigen::VectorXd diagonal = factor.vectorD().cwiseInverse();
  const auto covariance = [&](Eigen::Index i, Eigen::Index j) {
    return i == j ? diagonal[i] : below.coeff(std::max(i, j), std::min(i, j));
  };
  for (int column = nodes - 1; column >= 0; --column) {
    for (Sparse::InnerIterator entry(below, column); entry; ++entry) {
      double sum = 0;
      for (Sparse::InnerIterator other(lower, column); other; ++other)
        sum -= covariance(entry.row(), other.row()) * other.value();
      diagonal[column] -= sum * entry.value();
      entry.valueRef() = sum;
    }
  }
  std::vector<double> variances;
  for (const auto& [first, second] : pairs) {
    const int i = factor.permutationP().indices()[first];
    const int j = factor.permutationP().indices()[second];
    variances.push_back(std::max(0.0, diagonal[i] + diagonal[j] - 2 * covariance(i, j)));
  }
  return variances;
}

}  // namespace flowslam
