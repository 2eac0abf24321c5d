#include "flowslam/linear_algebra.h"

#include "tests/checks.h"

namespace flowslam::testing {

TEST_CASE("the decompositions of a symmetric matrix give it back") {
  Eigen::Matrix3d upper;
  upper << 2, -1, 3, 0, 1, 4, 0, 0, 5;
  const Eigen::Matrix3d matrix = upper.transpose() * upper;
  const Eigen::Vector3d solution(1, -2, 3);
  const auto equal = [](const Eigen::MatrixXd& left, const Eigen::MatrixXd& right) {
    return left.isApprox(right);
  };
  CHECK(equal(SolveSemiDefinite(matrix, matrix * solution), solution));
  CHECK(equal(InvertSemiDefinite(matrix), matrix.inverse()));

  const CholeskyFactor factor = CholeskyFactor::Of(matrix).value();
  CHECK(equal(factor.upper, upper));
  CHECK(equal(factor.SolveUpper(upper * solution), solution));
  CHECK(equal(factor.SolveLower(upper.transpose() * solution), solution));
  CHECK(equal(factor.Solve(matrix * solution), solution));
  CHECK(equal(Whitener(matrix.topLeftCorner<2, 2>()), upper.topLeftCorner<2, 2>()));

  const Eigen::Matrix3d turn = RotationFromVector({0.3, -0.2, 0.5});
  const SymmetricEigenpairs eigen(turn * solution.asDiagonal() * turn.transpose());
  CHECK(equal(eigen.values, Eigen::Vector3d(-2, 1, 3)));
  CHECK(std::abs(turn.col(1).dot(Eigen::Vector3d(eigen.vectors.col(0)))) == doctest::Approx(1));
}

TEST_CASE("a singular matrix is semi-definite, and has no Cholesky factor") {
  const Eigen::Matrix2d singular = Eigen::Vector2d(4, 0).asDiagonal();
  CHECK(IsSemiDefinite(singular));
  CHECK_FALSE(IsSemiDefinite(singular - 1e-3 * Eigen::Matrix2d::Identity()));
  CHECK_FALSE(CholeskyFactor::Of(singular));
  CHECK(Eigen::Vector2d(SolveSemiDefinite(singular, Eigen::Vector2d(8, 1))) ==
        Eigen::Vector2d(2, 0));
}

}  // namespace flowslam::testing
