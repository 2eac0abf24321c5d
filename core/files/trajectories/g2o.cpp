#include "trajectories/g2o.h"

#include <fmt/ranges.h>

#include <charconv>
#include <map>

#include "flowslam/error.h"
#include "flowslam/linear_algebra.h"
#include "trajectories/pose_fields.h"
#include "trajectories/pose_text.h"

namespace flowslam {
namespace {

/// g2o measures rotation by a quaternion's vector part, which is half of our angle.
Matrix6d ScaleRotationPart(Matrix6d information, double factor) {
  information.bottomRows<3>() *= factor;
  information.rightCols<3>() *= factor;
  return information;
}

std::int64_t IdAt(const TextRow& row, std::size_t column) {
  const std::string& field = row.fields[std::min(column, row.fields.size() - 1)];
  std::int64_t id = 0;
  const auto [end, error] = std::from_chars(field.data(), field.data() + field.size(), id);
  if (error == std::errc() && end == field.data() + field.size()) return id;
  throw InputError(
      fmt::format("{}: '{:.40}' is not a vertex id; correct the row", row.where, field));
}

Matrix6d InformationOf(const TextRow& row) {
  Matrix6d information;
  std::size_t column = 10;
  for (int i = 0; i < 6; ++i) {
    for (int j = i; j < 6; ++j) information(i, j) = information(j, i) = row.Number(column++);
  }
  if (!(information.norm() < 1e100) || !IsSemiDefinite(information)) {
    throw InputError(row.where +
                     ": the information matrix is not positive semi-definite; give its upper "
                     "triangle, row by row");
  }
  return ScaleRotationPart(information, 0.5);
}

}  // namespace

G2oGraph ParseG2o(const std::vector<TextRow>& rows, const std::string& source) {
  G2oGraph file;
  std::map<std::int64_t, Eigen::Isometry3d> vertices;
  for (const TextRow& row : rows) {
    const std::string& tag = row.fields[0];
    if (tag == "VERTEX_SE3:QUAT") {
      if (!vertices.emplace(IdAt(row, 1), PoseAt(row, 2)).second) {
        throw InputError(row.where + ": this vertex appears twice; keep one");
      }
    } else if (tag.starts_with("PARAMS_")) {
      file.parameters += fmt::format("{}\n", fmt::join(row.fields, " "));
    } else if (tag != "EDGE_SE3:QUAT" && tag != "FIX") {
      throw InputError(fmt::format(
          "{}: {:.40} is not supported; a graph has VERTEX_SE3:QUAT, EDGE_SE3:QUAT and FIX rows",
          row.where, tag));
    }
  }
  if (vertices.empty()) {
    throw InputError(source + " has no VERTEX_SE3:QUAT rows; give a 3D g2o file");
  }
  for (const auto& [id, pose] : vertices) {
    file.ids.push_back(id);
    file.graph.world_from_node.push_back({pose, 1});
  }
  const auto node_at = [&](const TextRow& row, std::size_t column) {
    const std::int64_t id = IdAt(row, column);
    if (!vertices.contains(id)) {
      throw InputError(
          fmt::format("{}: there is no vertex {}; add it, or remove the row", row.where, id));
    }
    return static_cast<int>(std::lower_bound(file.ids.begin(), file.ids.end(), id) -
                            file.ids.begin());
  };

  std::vector<bool> chained(vertices.size(), false);
  for (const TextRow& row : rows) {
    for (std::size_t column = 1; row.fields[0] == "FIX" && column < row.fields.size(); ++column) {
      file.fixed.push_back(node_at(row, column));
    }
    if (row.fields[0] != "EDGE_SE3:QUAT") continue;
    const PoseEdge edge{
        node_at(row, 1), node_at(row, 2), {PoseAt(row, 3), 1}, InformationOf(row), 0};
    if (edge.first == edge.second) {
      throw InputError(row.where + ": the edge joins a vertex to itself; remove it");
    }
    const int lower = std::min(edge.first, edge.second);
    const bool is_odometry = std::abs(edge.first - edge.second) == 1 && !chained[lower];
    if (is_odometry) chained[lower] = true;
    (is_odometry ? file.graph.odometry : file.graph.loops).push_back(edge);
  }
  return file;
}

std::string FormatG2o(const G2oGraph& file) {
  const auto id = [&](int node) { return file.ids.empty() ? node : file.ids[node]; };
  std::string text = file.parameters;
  for (int node = 0; node < std::ssize(file.graph.world_from_node); ++node) {
    text += fmt::format("VERTEX_SE3:QUAT {} {}\n", id(node),
                        QuaternionRow(file.graph.world_from_node[node].rigid));
  }
  for (const int node : file.fixed) text += fmt::format("FIX {}\n", id(node));
  for (const auto* edges : {&file.graph.odometry, &file.graph.loops}) {
    for (const PoseEdge& edge : *edges) {
      text += fmt::format("EDGE_SE3:QUAT {} {} {}", id(edge.first), id(edge.second),
                          QuaternionRow(edge.first_from_second.rigid));
      const Matrix6d information = ScaleRotationPart(edge.information, 2);
      for (int i = 0; i < 6; ++i) {
        for (int j = i; j < 6; ++j) text += fmt::format(" {:.10g}", information(i, j));
      }
      text += '\n';
    }
  }
  return text;
}

double G2oChiSquare(const PoseEdge& edge, const std::vector<Similarity>& poses) {
  const Eigen::Isometry3d gap =
      (poses[edge.first].rigid * edge.first_from_second.rigid).inverse() * poses[edge.second].rigid;
  const Eigen::Quaterniond turn(gap.linear());
  Vector6d error;
  error << gap.translation(), (turn.w() < 0 ? -2 : 2) * turn.vec();
  return error.dot(edge.information * error);
}

}  // namespace flowslam
