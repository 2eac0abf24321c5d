// Decompositions of symmetric matrices of any size. Eigen's own take seconds to compile for each
// size in each file that uses them; these are compiled once.
#pragma once

#include <Eigen/Core>
#include <optional>

namespace flowslam {

/// The x for which matrix x = right. The matrix is positive semi-definite, and a direction that it
/// leaves wholly open gets 0.
Eigen::MatrixXd SolveSemiDefinite(const Eigen::MatrixXd& matrix, const Eigen::MatrixXd& right);

/// Turns a covariance into information, and back.
Eigen::MatrixXd InvertSemiDefinite(const Eigen::MatrixXd& matrix);

/// Whether no eigenvalue is negative by more than rounding can explain.
bool IsSemiDefinite(const Eigen::MatrixXd& matrix);

/// matrix = vectors diag(values) vectors', with the values in rising order. If the matrix holds
/// a NaN, the values are NaN.
struct SymmetricEigenpairs {
  explicit SymmetricEigenpairs(const Eigen::MatrixXd& matrix);

  Eigen::VectorXd values;
  Eigen::MatrixXd vectors;
};

/// matrix = U' U, with U upper triangular.
struct CholeskyFactor {
  /// Nothing unless the matrix is positive definite.
  static std::optional<CholeskyFactor> Of(const Eigen::MatrixXd& matrix);

  Eigen::MatrixXd SolveUpper(const Eigen::MatrixXd& right) const;  ///< U^-1 right
  Eigen::MatrixXd SolveLower(const Eigen::MatrixXd& right) const;  ///< U'^-1 right
  Eigen::MatrixXd Solve(const Eigen::MatrixXd& right) const;       ///< matrix^-1 right

  Eigen::MatrixXd upper;
};

/// The U of a match's information, which turns its error into one of unit covariance.
inline Eigen::Matrix2d Whitener(const Eigen::Matrix2d& information) {
  Eigen::Matrix2d upper;
  upper(0, 0) = std::sqrt(information(0, 0));
  upper(0, 1) = information(1, 0) / upper(0, 0);
  upper(1, 0) = 0;
  upper(1, 1) = std::sqrt(std::max(0.0, information(1, 1) - upper(0, 1) * upper(0, 1)));
  return upper;
}

}  // namespace flowslam
