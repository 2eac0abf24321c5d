#include "flowslam/toolkit/two_view/linear_fit.h"

#include "flowslam/linear_algebra.h"

namespace flowslam::two_view {
namespace {

using Vector9d = Eigen::Matrix<double, 9, 1>;
using Matrix9d = Eigen::Matrix<double, 9, 9>;

/// Hartley's conditioning: moves one side's points to zero mean and unit deviation.
Eigen::Matrix3d Conditioner(std::span<const Match> matches, Eigen::Vector2d Match::*side) {
  Eigen::Vector2d mean = Eigen::Vector2d::Zero();
  double mean_square = 0;
  for (const Match& match : matches) {
    mean += match.*side;
    mean_square += (match.*side).squaredNorm();
  }
  mean /= static_cast<double>(matches.size());
  mean_square /= static_cast<double>(matches.size());
  const double scale = std::sqrt(2 / std::max(mean_square - mean.squaredNorm(), 1e-6));
  Eigen::Matrix3d conditioner;
  conditioner << scale, 0, -scale * mean.x(), 0, scale, -scale * mean.y(), 0, 0, 1;
  return conditioner;
}

/// Adds the row of the equation left' M right = 0 to the normal matrix of M's entries.
void AddEquation(const Eigen::Vector3d& left, const Eigen::Vector3d& right, Matrix9d& normal) {
  Vector9d row;
  row << left * right.x(), left * right.y(), left * right.z();
  normal.noalias() += row * row.transpose();
}

/// The eigenvector of the smallest eigenvalue, as a matrix, column by column.
Eigen::Matrix3d NullMatrix(const Matrix9d& normal, std::size_t equations) {
  if (equations > 8) return Eigen::Matrix3d(SymmetricEigenpairs(normal).vectors.data());
  // RANSAC's samples have an exact solution v, for which (normal + e I)^-1 is nearly v v' / e.
  // That is several times quicker to find.
  const Matrix9d inverse =
      InvertSemiDefinite(normal + 1e-14 * normal.trace() * Matrix9d::Identity());
  int longest = 0;
  inverse.diagonal().cwiseAbs().maxCoeff(&longest);
  return inverse.col(longest).normalized().reshaped(3, 3);
}

}  // namespace

Eigen::Matrix3d FitFundamental(std::span<const Match> matches, std::span<const double> weights) {
  const Eigen::Matrix3d first = Conditioner(matches, &Match::first);
  const Eigen::Matrix3d second = Conditioner(matches, &Match::second);
  Matrix9d normal = Matrix9d::Zero();
  for (std::size_t i = 0; i < matches.size(); ++i) {
    const double weight = weights.empty() ? 1 : weights[i];
    if (weight == 0) continue;
    AddEquation(weight * (second * matches[i].second.homogeneous()),
                first * matches[i].first.homogeneous(), normal);
  }
  // The nearest matrix of rank 2 has the weakest right singular vector projected out.
  const Eigen::Matrix3d full = NullMatrix(normal, matches.size());
  const Eigen::Vector3d epipole = SymmetricEigenpairs(full.transpose() * full).vectors.col(0);
  const Eigen::Matrix3d singular = full - full * epipole * epipole.transpose();
  return (second.transpose() * singular * first).normalized();
}

Eigen::Matrix3d FitHomography(std::span<const Match> matches) {
  const Eigen::Matrix3d first = Conditioner(matches, &Match::first);
  const Eigen::Matrix3d second = Conditioner(matches, &Match::second);
  Matrix9d normal = Matrix9d::Zero();
  for (const Match& match : matches) {
    const Eigen::Vector3d from = first * match.first.homogeneous();
    const Eigen::Vector3d to = second * match.second.homogeneous();
    AddEquation({1, 0, -to.x()}, from, normal);
    AddEquation({0, 1, -to.y()}, from, normal);
  }
  return second.inverse() * NullMatrix(normal, 2 * matches.size()) * first;
}

}  // namespace flowslam::two_view
