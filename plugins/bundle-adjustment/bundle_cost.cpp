#include "bundle_cost.h"

#include "flowslam/linear_algebra.h"

namespace flowslam::bundle_adjustment {
namespace {

constexpr int kNodeSize = 7;

/// The derivatives of the views' small motions and of the lens's change, by the parameter blocks.
Eigen::MatrixXd MotionsByParameters(const Bundle& bundle, const Unknowns& unknowns) {
  const auto views = std::ssize(bundle.views);
  const bool with_zooms = unknowns.HasZooms();
  const int motion_size = unknowns.MotionSize();
  const auto lens_row = motion_size * views;
  const auto lens_column = kNodeSize * (views + 1);
  const auto zoom_column = lens_column + kLensSize;
  Eigen::MatrixXd chain =
      Eigen::MatrixXd::Zero(lens_row + kLensSize, zoom_column + (with_zooms ? views + 1 : 0));
  const pose_graph::MovedNode host = unknowns.Node(bundle.host);
  for (int i = 0; i < views; ++i) {
    const pose_graph::MovedNode view = unknowns.Node(bundle.views[i].node);
    const Eigen::Isometry3d view_from_host = ViewFromHost(view.pose, host.pose);
    const Eigen::Matrix3d by_shift = view.pose.rigid.linear().transpose() / host.pose.scale;
    const Eigen::Matrix3d by_host_turn = view_from_host.linear() * host.turn_by_change;
    auto by_host = chain.block<kPoseSize, kNodeSize>(motion_size * i, 0);
    by_host.block<3, 3>(0, 0) = by_shift;
    by_host.block<3, 3>(0, 3) = Skew(view_from_host.translation()) * by_host_turn;
    by_host.block<3, 1>(0, 6) = -view_from_host.translation();
    by_host.block<3, 3>(3, 3) = by_host_turn;
    auto by_view = chain.block<kPoseSize, kNodeSize>(motion_size * i, kNodeSize * (i + 1));
    by_view.block<3, 3>(0, 0) = -by_shift;
    by_view.block<3, 3>(3, 3) = -view.turn_by_change;
  }
  chain.block<kLensSize, kLensSize>(lens_row, lens_column).diagonal() = unknowns.lens_sigmas;
  if (!with_zooms) return chain;
  // The host's zoom acts as the lens's focal length does, and a view's counts from there.
  chain(lens_row, zoom_column) = 1;
  for (int i = 0; i < views; ++i) {
    chain(motion_size * i + kPoseSize, zoom_column) = -1;
    chain(motion_size * i + kPoseSize, zoom_column + i + 1) = 1;
  }
  return chain;
}

}  // namespace

BundleCost::BundleCost(Bundle& bundle, const PointOptions& options, double weight,
                       const Unknowns& unknowns)
    : bundle_(bundle), options_(options), weight_(weight) {
  const int views = static_cast<int>(bundle.views.size());
  std::vector<std::int32_t>& sizes = *mutable_parameter_block_sizes();
  sizes.assign(views + 1, kNodeSize);
  sizes.push_back(kLensSize);
  if (unknowns.HasZooms()) sizes.insert(sizes.end(), views + 1, 1);
  set_num_residuals(unknowns.MotionSize() * views + kLensSize + 1);
  AcceptDepths();
}

void BundleCost::AcceptDepths() {
  accepted_inverse_depths_.resize(bundle_.points.size());
  for (std::size_t i = 0; i < bundle_.points.size(); ++i) {
    accepted_inverse_depths_[i] = bundle_.points[i].inverse_depth;
  }
}

void BundleCost::RestoreDepths() {
  for (std::size_t i = 0; i < bundle_.points.size(); ++i) {
    bundle_.points[i].inverse_depth = accepted_inverse_depths_[i];
  }
}

std::vector<double*> BundleCost::ParameterBlocks(Unknowns& unknowns) const {
  std::vector<double*> blocks{unknowns.changes[bundle_.host].data()};
  for (const View& view : bundle_.views) blocks.push_back(unknowns.changes[view.node].data());
  blocks.push_back(unknowns.lens.data());
  if (!unknowns.HasZooms()) return blocks;
  blocks.push_back(&unknowns.log_zooms[bundle_.host]);
  for (const View& view : bundle_.views) blocks.push_back(&unknowns.log_zooms[view.node]);
  return blocks;
}

// With hessian = U'U, the residuals r = U'^-1 gradient and the Jacobian U give Ceres the same
// normal equations. One more residual, with no derivatives, makes up the rest of the cost.
void BundleCost::Linearise(const Unknowns& unknowns, const Cameras& cameras) {
  RestoreDepths();
  ReducedCost reduced = unknowns.HasZooms() ? EliminateDepthsWithZooms(bundle_, cameras, options_)
                                            : EliminateDepths(bundle_, cameras, options_);
  // A direction that the bundle does not determine must not fail the factorisation.
  reduced.hessian.diagonal().array() += 1e-8 * reduced.hessian.diagonal().array().abs() + 1e-6;
  const Eigen::MatrixXd chain = MotionsByParameters(bundle_, unknowns);
  residuals_.setZero(num_residuals());
  jacobian_.setZero(num_residuals(), chain.cols());
  if (const auto factor = CholeskyFactor::Of(reduced.hessian)) {
    residuals_.head(chain.rows()) = factor->SolveLower(reduced.gradient);
    jacobian_.topRows(chain.rows()) = factor->upper * chain;
  }
  residuals_[chain.rows()] = std::sqrt(std::max(0.0, reduced.cost - residuals_.squaredNorm()));
  residuals_ *= std::sqrt(weight_);
  jacobian_ *= std::sqrt(weight_);
}

bool BundleCost::Evaluate(const double* const* /*parameters*/, double* residuals,
                          double** jacobians) const {
  using RowMajor = Eigen::Matrix<double, Eigen::Dynamic, Eigen::Dynamic, Eigen::RowMajor>;
  Eigen::VectorXd::Map(residuals, num_residuals()) = residuals_;
  for (int block = 0, column = 0;
       jacobians != nullptr && block < std::ssize(parameter_block_sizes()); ++block) {
    const int size = parameter_block_sizes()[block];
    if (jacobians[block] != nullptr)
      RowMajor::Map(jacobians[block], num_residuals(), size) = jacobian_.middleCols(column, size);
    column += size;
  }
  return residuals_.allFinite() && jacobian_.allFinite();
}

}  // namespace flowslam::bundle_adjustment
