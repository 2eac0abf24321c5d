#include "flowslam/fit_errors.h"

#include "flowslam/linear_algebra.h"
#include "flowslam/statistics.h"

namespace flowslam {
namespace {

// Matches in one part of the image share their errors: a moving thing, a surface seen at a slant,
// the rows of a rolling shutter. They are split into this many columns and rows of equal count.
constexpr int kBlockCols = 3;
constexpr int kBlockRows = 2;
constexpr std::size_t kLeastResiduals = 24;
// The width of the robust loss, as in the fits themselves: three deviations, squared.
constexpr double kWidthInVariances = 9;

using Slope = Eigen::Matrix<double, 10, 1>;  ///< By a small motion, then by a LensError.

/// One whitened component of a match's error.
struct Residual {
  Eigen::Vector2d pixel;
  double error = 0;
  Slope slope;
};

/// How the ray of a pixel moves with a LensError.
Eigen::Matrix<double, 2, 4> RayByLensError(const Eigen::Vector2d& ray) {
  Eigen::Matrix<double, 2, 4> slopes;
  slopes << ray, Eigen::Matrix2d::Identity(), ray.squaredNorm() * ray;
  return slopes;
}

/// Adds a match's error across its epipolar line, and along it if the depth's variance is finite.
void AddResiduals(const Match& match, double inverse_depth, double depth_variance,
                  const Camera& camera, const Eigen::Isometry3d& pose,
                  std::vector<Residual>& residuals) {
  const Eigen::Vector3d ray = camera.Ray(match.first);
  const Eigen::Vector3d point = pose.linear() * ray + inverse_depth * pose.translation();
  if (point.z() < 0.05) return;
  const Eigen::Vector2d seen = point.hnormalized();
  Eigen::Matrix<double, 2, 3> by_point;
  by_point << Eigen::Matrix2d::Identity() / point.z(), -seen / point.z();
  Eigen::Matrix<double, 2, 10> slopes;
  slopes << inverse_depth * by_point, -by_point * Skew(point),
      by_point * pose.linear().leftCols<2>() * RayByLensError(ray.head<2>()) - RayByLensError(seen);

  const Eigen::Matrix2d whitener =
      Whitener(match.information) * Eigen::DiagonalMatrix<double, 2>(camera.fx, camera.fy);
  const Eigen::Vector2d by_depth = whitener * by_point * pose.translation();
  const Eigen::Vector2d along =
      by_depth.isZero(0) ? Eigen::Vector2d::UnitX() : by_depth.normalized();
  const auto add = [&](const Eigen::Vector2d& direction) {
    const Eigen::RowVector2d row = direction.transpose() * whitener;
    residuals.push_back({match.first, row * (seen - camera.Ray(match.second).head<2>()),
                         (row * slopes).transpose()});
  };
  add({-along.y(), along.x()});
  if (std::isfinite(depth_variance)) {
    add(along / std::sqrt(1 + depth_variance * by_depth.squaredNorm()));
  }
}

std::vector<Residual> ResidualsWithDepth(std::span<const Match> matches, const DepthMap& depth,
                                         bool depth_is_free, const Camera& camera,
                                         const Eigen::Isometry3d& pose) {
  std::vector<Residual> residuals;
  for (const Match& match : matches) {
    const auto at = depth.grid.NearestNode(match.first);
    if (!at || !depth.Known(at->x, at->y)) continue;
    AddResiduals(match, depth.inverse_depth(*at), depth_is_free ? INFINITY : depth.variance(*at),
                 camera, pose, residuals);
  }
  return residuals;
}

/// The derivatives of the Geman-McClure loss over some residuals.
struct RobustSums {
  Eigen::Matrix<double, 10, 10> hessian = Eigen::Matrix<double, 10, 10>::Zero();
  Slope gradient = Slope::Zero();

  void Add(const Residual& residual, double variance) {
    const double square = residual.error * residual.error / (kWidthInVariances * variance);
    const double weight = 1 / (variance * (1 + square) * (1 + square));
    // Where the robust loss flattens, a residual still adds to the gradient, but not to the
    // curvature.
    const double curvature = weight * std::max(0.0, (1 - 3 * square) / (1 + square));
    hessian.noalias() += (curvature * residual.slope).lazyProduct(residual.slope.transpose());
    gradient += weight * residual.error * residual.slope;
  }
};

std::vector<RobustSums> SumByBlock(std::vector<Residual>& residuals) {
  std::vector<double> squares;
  for (const Residual& residual : residuals) squares.push_back(residual.error * residual.error);
  const double variance = std::max(Median(std::move(squares)) / kMedianChiSquare, 1e-6);

  const auto part = [](std::span<Residual> all, int axis, std::size_t index, std::size_t parts) {
    const auto first = all.begin() + all.size() * index / parts;
    const auto last = all.begin() + all.size() * (index + 1) / parts;
    std::nth_element(first, last, all.end(), [&](const Residual& left, const Residual& right) {
      return left.pixel[axis] < right.pixel[axis];
    });
    return std::span(first, last);
  };
  std::vector<RobustSums> blocks;
  for (int col = 0; col < kBlockCols; ++col) {
    const std::span<Residual> column = part(residuals, 0, col, kBlockCols);
    for (int row = 0; row < kBlockRows; ++row) {
      RobustSums& sums = blocks.emplace_back();
      for (const Residual& residual : part(column, 1, row, kBlockRows)) {
        sums.Add(residual, variance);
      }
    }
  }
  return blocks;
}

/// `unfitted` projects onto the motions that the fit left alone, and which get no variance here.
FitErrors AssessFit(std::vector<Residual> residuals, const Matrix6d& unfitted) {
  if (residuals.size() < kLeastResiduals) return {Matrix6d::Identity() - unfitted};
  const std::vector<RobustSums> blocks = SumByBlock(residuals);
  RobustSums all;
  for (const RobustSums& block : blocks) {
    all.hessian += block.hessian;
    all.gradient += block.gradient;
  }
  Matrix6d hessian = all.hessian.topLeftCorner<6, 6>();
  hessian += hessian.trace() * (unfitted + 1e-12 * Matrix6d::Identity());
  const std::optional<CholeskyFactor> factor = CholeskyFactor::Of(hessian);
  if (!factor) return {Matrix6d::Identity() - unfitted};
  const Vector6d gradient = all.gradient.head<6>();
  // A solver that minimises something else stops this far from the optimum.
  const Vector6d shortfall = factor->Solve(gradient);

  // The jackknife: how far the pose moves when each block in turn is left out. It is taken in
  // coordinates in which independent matches would give the identity, and is never less.
  Matrix6d scatter = Matrix6d::Zero();
  for (const RobustSums& block : blocks) {
    const Matrix6d without = 1.001 * hessian - block.hessian.topLeftCorner<6, 6>();
    const Vector6d optimum = SolveSemiDefinite(without, gradient - block.gradient.head<6>());
    const Vector6d moved = Matrix6d(factor->upper) * (optimum - shortfall);
    scatter += moved * moved.transpose();
  }
  const SymmetricEigenpairs eigen(scatter);
  const Vector6d inflation = eigen.values.cwiseMax(1);
  const Matrix6d axes = factor->SolveUpper(eigen.vectors);

  FitErrors errors{axes * inflation.asDiagonal() * axes.transpose() +
                   shortfall * shortfall.transpose()};
  const Eigen::Matrix<double, 6, 4> coupling = all.hessian.topRightCorner<6, 4>();
  errors.by_lens_error = factor->Solve(coupling);
  errors.lens_information =
      (all.hessian.bottomRightCorner<4, 4>() - coupling.transpose() * errors.by_lens_error) /
      inflation.mean();
  errors.lens_gradient =
      (all.gradient.tail<4>() - coupling.transpose() * shortfall) / inflation.mean();
  return errors.covariance.allFinite() ? errors : FitErrors{Matrix6d::Identity() - unfitted};
}

}  // namespace

FitErrors TwoViewErrors(std::span<const Match> matches, const DepthMap& depth, const Camera& camera,
                        const Eigen::Isometry3d& second_from_first) {
  Matrix6d unfitted = Matrix6d::Zero();
  if (!second_from_first.translation().isZero(0)) {
    const Eigen::Vector3d direction = second_from_first.translation().normalized();
    unfitted.topLeftCorner<3, 3>() = direction * direction.transpose();
    return AssessFit(ResidualsWithDepth(matches, depth, true, camera, second_from_first), unfitted);
  }
  std::vector<Residual> residuals;
  for (const Match& match : matches) {
    AddResiduals(match, 0, 0, camera, second_from_first, residuals);
  }
  unfitted.topLeftCorner<3, 3>().setIdentity();
  return AssessFit(std::move(residuals), unfitted);
}

FitErrors PnpErrors(std::span<const Match> matches, const DepthMap& depth, const Camera& camera,
                    const Eigen::Isometry3d& second_from_first) {
  return AssessFit(ResidualsWithDepth(matches, depth, false, camera, second_from_first),
                   Matrix6d::Zero());
}

Matrix6d LengthCovariance(const Eigen::Isometry3d& second_from_first, double log_variance) {
  Matrix6d covariance = Matrix6d::Zero();
  covariance.topLeftCorner<3, 3>() =
      log_variance * second_from_first.translation() * second_from_first.translation().transpose();
  return covariance;
}

}  // namespace flowslam
