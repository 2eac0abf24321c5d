#include "flowslam/linear_algebra.h"

#include <Eigen/Cholesky>
#include <Eigen/Eigenvalues>

namespace flowslam {

Eigen::MatrixXd SolveSemiDefinite(const Eigen::MatrixXd& matrix, const Eigen::MatrixXd& right) {
  return matrix.ldlt().solve(right);
}

Eigen::MatrixXd InvertSemiDefinite(const Eigen::MatrixXd& matrix) {
  return SolveSemiDefinite(matrix, Eigen::MatrixXd::Identity(matrix.rows(), matrix.cols()));
}

bool IsSemiDefinite(const Eigen::MatrixXd& matrix) {
  Eigen::MatrixXd lifted = matrix;
  lifted.diagonal().array() += 1e-6 * matrix.norm() + 1e-30;
  return CholeskyFactor::Of(lifted).has_value();
}

SymmetricEigenpairs::SymmetricEigenpairs(const Eigen::MatrixXd& matrix) {
  const Eigen::SelfAdjointEigenSolver<Eigen::MatrixXd> solver(matrix);
  values = solver.eigenvalues();
  vectors = solver.eigenvectors();
  if (solver.info() != Eigen::Success) values.fill(NAN);
}

std::optional<CholeskyFactor> CholeskyFactor::Of(const Eigen::MatrixXd& matrix) {
  const Eigen::LLT<Eigen::MatrixXd> factor(matrix);
  if (factor.info() != Eigen::Success) return {};
  return CholeskyFactor{factor.matrixU()};
}

Eigen::MatrixXd CholeskyFactor::SolveUpper(const Eigen::MatrixXd& right) const {
  return upper.triangularView<Eigen::Upper>().solve(right);
}

Eigen::MatrixXd CholeskyFactor::SolveLower(const Eigen::MatrixXd& right) const {
  const Eigen::MatrixXd lower = upper.transpose();
  return lower.triangularView<Eigen::Lower>().solve(right);
}

Eigen::MatrixXd CholeskyFactor::Solve(const Eigen::MatrixXd& right) const {
  return SolveUpper(SolveLower(right));
}

}  // namespace flowslam
