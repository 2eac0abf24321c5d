#include <ceres/problem.h>
#include <ceres/sized_cost_function.h>
#include <ceres/solver.h>

#include <Eigen/Eigenvalues>

#include "graph_solver.h"

namespace flowslam::pose_graph {
namespace {

using Vector7d = Eigen::Matrix<double, 7, 1>;
using Matrix7d = Eigen::Matrix<double, 7, 7>;

/// g2o's error: the translation and the quaternion's vector part (doubled, to be an angle) of
/// measurement^-1 * first^-1 * second. The error in log scale follows them.
struct EdgeError {
  EdgeError(const PoseEdge& edge, const Similarity& first, const Similarity& second)
      : measured_inverse(edge.first_from_second.rigid.inverse()),
        relative(ScaleTranslation(first.rigid.inverse() * second.rigid, 1 / first.scale)),
        turn((measured_inverse * relative).linear()) {
    if (turn.w() < 0) turn.coeffs() *= -1;
    value << measured_inverse * relative.translation(), 2 * turn.vec(),
        std::log(second.scale / (first.scale * edge.first_from_second.scale));
  }

  Eigen::Isometry3d measured_inverse;
  Eigen::Isometry3d relative;
  Eigen::Quaterniond turn;
  Vector7d value;
};

/// A node's parameters are a change from its starting pose: a shift in the world, a rotation
/// vector in its own frame and, if there are 7, a change of log scale.
template <int kSize>
Similarity Moved(const Similarity& start, const double* change) {
  return {MakePose(start.rigid.linear() * RotationFromVector(Eigen::Vector3d(change + 3)),
                   start.rigid.translation() + Eigen::Vector3d(change)),
          kSize == 7 ? start.scale * std::exp(change[kSize - 1]) : start.scale};
}

/// Exp(v + d) = Exp(v) Exp(J d), to first order in d.
Eigen::Matrix3d RightJacobian(const Eigen::Vector3d& vector) {
  const double angle = std::max(vector.norm(), 1e-4);
  const Eigen::Matrix3d skew = Skew(vector);
  return Eigen::Matrix3d::Identity() - (1 - std::cos(angle)) / (angle * angle) * skew +
         (angle - std::sin(angle)) / (angle * angle * angle) * skew * skew;
}

template <int kSize>
class EdgeCost : public ceres::SizedCostFunction<7, kSize, kSize> {
 public:
  EdgeCost(const PoseEdge& edge, double weight, const Poses& starts)
      : edge_(edge), starts_(starts) {
    const Eigen::SelfAdjointEigenSolver<Matrix6d> eigen(weight * edge.information);
    whitener_.topLeftCorner<6, 6>() =
        eigen.eigenvalues().cwiseMax(0).cwiseSqrt().asDiagonal() * eigen.eigenvectors().transpose();
    whitener_(6, 6) = std::sqrt(weight * edge.log_scale_information);
  }

  bool Evaluate(const double* const* changes, double* residuals,
                double** jacobians) const override {
    const Similarity first = Moved<kSize>(starts_[edge_.first], changes[0]);
    const EdgeError error(edge_, first, Moved<kSize>(starts_[edge_.second], changes[1]));
    Vector7d::Map(residuals) = whitener_ * error.value;
    if (jacobians == nullptr) return true;

    const Eigen::Matrix3d unturn = error.measured_inverse.linear();
    const Eigen::Matrix3d by_shift = unturn * first.rigid.linear().transpose() / first.scale;
    const Eigen::Matrix3d by_turn =
        error.turn.w() * Eigen::Matrix3d::Identity() + Skew(error.turn.vec());
    std::array<Matrix7d, 2> blocks{Matrix7d::Zero(), Matrix7d::Zero()};
    blocks[0].block<3, 3>(0, 0) = -by_shift;
    blocks[0].block<3, 3>(0, 3) = unturn * Skew(error.relative.translation());
    blocks[0].block<3, 1>(0, 6) = -unturn * error.relative.translation();
    blocks[0].block<3, 3>(3, 3) = -by_turn * error.relative.linear().transpose();
    blocks[0](6, 6) = -1;
    blocks[1].block<3, 3>(0, 0) = by_shift;
    blocks[1].block<3, 3>(3, 3) = by_turn;
    blocks[1](6, 6) = 1;
    for (int i = 0; i < 2; ++i) {
      if (jacobians[i] == nullptr) continue;
      blocks[i].middleCols<3>(3) *= RightJacobian(Eigen::Vector3d(changes[i] + 3));
      const Matrix7d whitened = whitener_ * blocks[i];
      Eigen::Matrix<double, 7, kSize, Eigen::RowMajor>::Map(jacobians[i]) =
          whitened.leftCols<kSize>();
    }
    return true;
  }

 private:
  const PoseEdge& edge_;
  const Poses& starts_;
  Matrix7d whitener_ = Matrix7d::Zero();
};

/// Holds a node's scale near the one that it came with.
class ScalePriorCost : public ceres::SizedCostFunction<1, 7> {
 public:
  ScalePriorCost(double information, double start_error)
      : whitener_(std::sqrt(information)), start_error_(start_error) {}

  bool Evaluate(const double* const* changes, double* residual, double** jacobians) const override {
    *residual = whitener_ * (start_error_ + changes[0][6]);
    if (jacobians != nullptr && jacobians[0] != nullptr) {
      Vector7d::Map(jacobians[0]) = whitener_ * Vector7d::Unit(6);
    }
    return true;
  }

 private:
  double whitener_;
  double start_error_;
};

template <int kSize>
Poses Solve(const PoseGraph& graph, const std::vector<double>& loop_weights, Poses poses,
            int max_iterations) {
  std::vector<std::array<double, kSize>> changes(poses.size(), std::array<double, kSize>{});
  ceres::Problem problem;
  problem.AddParameterBlock(changes[0].data(), kSize);
  problem.SetParameterBlockConstant(changes[0].data());
  ForEachEdge(graph, loop_weights, [&](const PoseEdge& edge, double weight) {
    problem.AddResidualBlock(new EdgeCost<kSize>(edge, weight, poses), nullptr,
                             changes[edge.first].data(), changes[edge.second].data());
  });
  for (std::size_t i = 0; kSize == 7 && i < graph.log_scale_prior_information.size(); ++i) {
    problem.AddResidualBlock(
        new ScalePriorCost(graph.log_scale_prior_information[i],
                           std::log(poses[i].scale / graph.world_from_node[i].scale)),
        nullptr, changes[i].data());
  }
  ceres::Solver::Options options;
  options.linear_solver_type = ceres::SPARSE_NORMAL_CHOLESKY;
  options.max_num_iterations = max_iterations;
  // A long chain bends far for little cost, which damping would mistake for convergence.
  options.initial_trust_region_radius = 1e12;
  options.use_nonmonotonic_steps = true;
  options.logging_type = ceres::SILENT;
  ceres::Solver::Summary summary;
  ceres::Solve(options, &problem, &summary);
  for (std::size_t i = 0; i < poses.size(); ++i) {
    poses[i] = Moved<kSize>(poses[i], changes[i].data());
  }
  return poses;
}

}  // namespace

double ChiSquare(const PoseEdge& edge, const Poses& poses) {
  const Vector7d error = EdgeError(edge, poses[edge.first], poses[edge.second]).value;
  return error.head<6>().dot(edge.information * error.head<6>()) +
         edge.log_scale_information * error[6] * error[6];
}

Poses SolveNonlinear(const PoseGraph& graph, const std::vector<double>& loop_weights, Poses poses,
                     int max_iterations) {
  return (ScalesAreFree(graph) ? Solve<7> : Solve<6>)(graph, loop_weights, std::move(poses),
                                                      max_iterations);
}

}  // namespace flowslam::pose_graph
