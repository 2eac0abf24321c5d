#include <Eigen/SparseCholesky>

#include "flowslam/toolkit/pose_graph/graph_solver.h"

namespace flowslam::pose_graph {
namespace {

/// Least squares over one block of unknowns a node, X, from equations X_second = A X_first + B.
class BlockSystem {
 public:
  BlockSystem(std::size_t nodes, int rows, int cols)
      : rows_(rows), right_(Eigen::MatrixXd::Zero(static_cast<int>(nodes) * rows, cols)) {}

  void Relate(const PoseEdge& edge, double weight, const Eigen::MatrixXd& a,
              const Eigen::MatrixXd& b) {
    Add(edge.first, edge.first, weight * a.transpose() * a);
    Add(edge.first, edge.second, -weight * a.transpose());
    Add(edge.second, edge.first, -weight * a);
    Block(right_, edge.first) -= weight * a.transpose() * b;
    Pull(edge.second, weight, b);
  }

  void Pull(int node, double weight, const Eigen::MatrixXd& value) {
    Add(node, node, weight * Eigen::MatrixXd::Identity(rows_, rows_));
    Block(right_, node) += weight * value;
    heaviest_ = std::max(heaviest_, weight);
  }

  /// The fixed nodes are held at their guesses. The others lean on theirs so slightly that it
  /// matters only to parts of the graph that nothing connects.
  template <typename Guess>
  void Solve(int fixed_nodes, Guess guess) {
    const double heaviest = heaviest_;
    for (int node = 0; node < right_.rows() / rows_; ++node) {
      Pull(node, heaviest * (node < fixed_nodes ? 1e3 : 1e-14), guess(node));
    }
    Eigen::SparseMatrix<double> normal(right_.rows(), right_.rows());
    normal.setFromTriplets(entries_.begin(), entries_.end());
    solution_ = Eigen::SimplicialLDLT<Eigen::SparseMatrix<double>>(normal).solve(right_);
  }

  Eigen::MatrixXd Solution(int node) { return Block(solution_, node); }

 private:
  Eigen::Block<Eigen::MatrixXd> Block(Eigen::MatrixXd& matrix, int node) const {
    return matrix.middleRows(Eigen::Index{node} * rows_, rows_);
  }

  void Add(int first, int second, const Eigen::MatrixXd& block) {
    for (int i = 0; i < rows_ * rows_; ++i) {
      entries_.emplace_back(first * rows_ + i / rows_, second * rows_ + i % rows_,
                            block(i / rows_, i % rows_));
    }
  }

  int rows_;
  double heaviest_ = 1e-6;
  std::vector<Eigen::Triplet<double>> entries_;
  Eigen::MatrixXd right_;
  Eigen::MatrixXd solution_;
};

Eigen::MatrixXd Scalar(double value) { return Eigen::MatrixXd::Constant(1, 1, value); }

void SolveScales(const PoseGraph& graph, const std::vector<double>& loop_weights, Poses& poses) {
  BlockSystem system(poses.size(), 1, 1);
  const auto guess = [&](int node) { return Scalar(std::log(poses[node].scale)); };
  ForEachEdge(graph, loop_weights, [&](const PoseEdge& edge, double weight) {
    system.Relate(edge, weight * edge.log_scale_information, Scalar(1),
                  Scalar(std::log(edge.first_from_second.scale)));
  });
  for (int node = 0; node < std::ssize(graph.log_scale_prior_information); ++node) {
    system.Pull(node, graph.log_scale_prior_information[node], guess(node));
  }
  system.Solve(graph.fixed_nodes, guess);
  for (int node = graph.fixed_nodes; node < std::ssize(poses); ++node) {
    poses[node].scale = std::exp(system.Solution(node)(0));
  }
}

/// The chordal relaxation: R_second' = Z' R_first' over all 3x3 matrices, then projected.
void SolveRotations(const PoseGraph& graph, const std::vector<double>& loop_weights, Poses& poses) {
  BlockSystem system(poses.size(), 3, 3);
  ForEachEdge(graph, loop_weights, [&](const PoseEdge& edge, double weight) {
    system.Relate(edge, weight * edge.information.diagonal().tail<3>().mean(),
                  edge.first_from_second.rigid.linear().transpose(), Eigen::Matrix3d::Zero());
  });
  system.Solve(graph.fixed_nodes,
               [&](int node) -> Eigen::MatrixXd { return poses[node].rigid.linear().transpose(); });
  for (int node = graph.fixed_nodes; node < std::ssize(poses); ++node) {
    poses[node].rigid.linear() = NearestRotation(system.Solution(node).transpose());
  }
}

void SolvePositions(const PoseGraph& graph, const std::vector<double>& loop_weights, Poses& poses) {
  BlockSystem system(poses.size(), 1, 3);
  ForEachEdge(graph, loop_weights, [&](const PoseEdge& edge, double weight) {
    const Similarity& first = poses[edge.first];
    const double unit = TranslationUnit(edge, first.scale, poses[edge.second].scale);
    const Eigen::Vector3d step =
        unit * first.rigid.linear() * edge.first_from_second.rigid.translation();
    system.Relate(edge, weight * edge.information.diagonal().head<3>().mean() / (unit * unit),
                  Scalar(1), step.transpose());
  });
  system.Solve(graph.fixed_nodes, [&](int node) -> Eigen::MatrixXd {
    return poses[node].rigid.translation().transpose();
  });
  for (int node = graph.fixed_nodes; node < std::ssize(poses); ++node) {
    poses[node].rigid.translation() = system.Solution(node).transpose();
  }
}

}  // namespace

Poses SolveLinear(const PoseGraph& graph, const std::vector<double>& loop_weights) {
  Poses poses = graph.world_from_node;
  if (ScalesAreFree(graph)) SolveScales(graph, loop_weights, poses);
  SolveRotations(graph, loop_weights, poses);
  SolvePositions(graph, loop_weights, poses);
  return poses;
}

}  // namespace flowslam::pose_graph
