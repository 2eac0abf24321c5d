#include "flowslam/linear_algebra.h"

#include <Eigen/Cholesky>
#include <opencv2/core.hpp>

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

// OpenCV has Eigen's solver ready compiled. It gives the largest value first, and the vectors
// as rows.
SymmetricEigenpairs::SymmetricEigenpairs(const Eigen::MatrixXd& matrix)
    : values(matrix.rows()), vectors(matrix) {
  const int size = static_cast<int>(matrix.rows());
  cv::Mat1d falling;
  cv::Mat1d rows;
  if (!cv::eigen(cv::Mat1d(size, size, vectors.data()), falling, rows)) {
    values.fill(NAN);
    return;
  }
  for (int i = 0; i < size; ++i) {
    values[size - 1 - i] = falling(i);
    std::copy_n(rows[i], size, &vectors(0, size - 1 - i));
  }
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
