#include "flowslam/toolkit/pose_graph/edge_error.h"

#include "flowslam/linear_algebra.h"

namespace flowslam::pose_graph {
namespace {

/// What the two poses say of the edge's motion, in the edge's unit.
Eigen::Isometry3d FirstFromSecond(const PoseEdge& edge, const Similarity& first,
                                  const Similarity& second) {
  return ScaleTranslation(first.rigid.inverse() * second.rigid,
                          1 / TranslationUnit(edge, first.scale, second.scale));
}

Eigen::Quaterniond ShorterTurn(const Eigen::Matrix3d& rotation) {
  Eigen::Quaterniond turn(rotation);
  if (turn.w() < 0) turn.coeffs() *= -1;
  return turn;
}

}  // namespace

MovedNode::MovedNode(const Similarity& start, const Vector7d& change)
    : pose{MakePose(start.rigid.linear() * RotationFromVector(change.segment<3>(3)),
                    start.rigid.translation() + change.head<3>()),
           start.scale * std::exp(change[6])},
      turn_by_change(RightJacobian(change.segment<3>(3))) {}

Vector7d EdgeError(const PoseEdge& edge, const Similarity& first, const Similarity& second) {
  const Eigen::Isometry3d gap =
      edge.first_from_second.rigid.inverse() * FirstFromSecond(edge, first, second);
  Vector7d error;
  error << gap.translation(), 2 * ShorterTurn(gap.linear()).vec(),
      std::log(second.scale / (first.scale * edge.first_from_second.scale));
  return error;
}

std::array<Matrix7d, 2> EdgeJacobians(const PoseEdge& edge, const MovedNode& first,
                                      const MovedNode& second) {
  const Eigen::Isometry3d relative = FirstFromSecond(edge, first.pose, second.pose);
  const Eigen::Matrix3d unturn = edge.first_from_second.rigid.linear().transpose();
  const Eigen::Quaterniond turn = ShorterTurn(unturn * relative.linear());
  const Eigen::Matrix3d by_shift = unturn * first.pose.rigid.linear().transpose() /
                                   TranslationUnit(edge, first.pose.scale, second.pose.scale);
  const Eigen::Matrix3d by_turn = turn.w() * Eigen::Matrix3d::Identity() + Skew(turn.vec());

  Matrix7d by_first = Matrix7d::Zero();
  by_first.block<3, 3>(0, 0) = -by_shift;
  by_first.block<3, 3>(0, 3) = unturn * Skew(relative.translation()) * first.turn_by_change;
  by_first.block<3, 3>(3, 3) = -by_turn * relative.linear().transpose() * first.turn_by_change;
  by_first(6, 6) = -1;
  Matrix7d by_second = Matrix7d::Zero();
  by_second.block<3, 3>(0, 0) = by_shift;
  by_second.block<3, 3>(3, 3) = by_turn * second.turn_by_change;
  by_second(6, 6) = 1;
  Matrix7d& by_unit = FollowsFirstUnit(edge) ? by_first : by_second;
  by_unit.block<3, 1>(0, 6) = -unturn * relative.translation();
  return {by_first, by_second};
}

Matrix7d EdgeWhitener(const PoseEdge& edge) {
  const SymmetricEigenpairs eigen(edge.information);
  Matrix7d whitener = Matrix7d::Zero();
  whitener.topLeftCorner<6, 6>() =
      eigen.values.cwiseMax(0).cwiseSqrt().asDiagonal() * eigen.vectors.transpose();
  whitener(6, 6) = std::sqrt(edge.log_scale_information);
  return whitener;
}

}  // namespace flowslam::pose_graph
