#include "model/dense_model.h"

#include <tbb/parallel_for.h>
#include <tbb/parallel_invoke.h>

#include <map>

#include "flowslam/statistics.h"
#include "model/surface_normal.h"
#include "model/voxel_merger.h"

namespace flowslam {
namespace {

constexpr int kMinAgreeing = 2;
/// A point is left to a view that agrees on it from less than this share of the distance.
constexpr double kMuchNearer = 0.7;
/// The furthest point that is kept, as a multiple of its view's median depth. Further ones would be
/// smeared over many voxels.
constexpr double kMaxRange = 3;
/// On a far road, the depth changes by up to this share from one node to the next.
constexpr double kSteepestStep = 0.15;
/// The views that are asked, counted from a point's own. The depth filter carries a depth on, so
/// the next view alone would be no independent check.
constexpr std::array kWitnessOffsets{8, 3, 1, -1, -3, -8};

/// Calls `visit(bend)` for each of the four lines of three nodes through one. The bend is how far
/// the three are from a plane, as a share of the depth, or nothing if an end is unknown.
template <typename Visit>
void ForEachBend(const cv::Mat1f& inverse_depth, const cv::Point& node, Visit visit) {
  for (const cv::Point step : {cv::Point(1, 0), {0, 1}, {1, 1}, {1, -1}}) {
    const float before = inverse_depth(node - step);
    const float after = inverse_depth(node + step);
    visit(before > 0 && after > 0
              ? std::optional(std::abs((before + after) / inverse_depth(node) - 2))
              : std::nullopt);
  }
}

/// The share by which two depths of one point may differ, which follows the view's own noise.
double ToleranceOf(const cv::Mat1f& inverse_depth) {
  constexpr double kInBends = 1.25;
  constexpr double kLeast = 0.005;
  constexpr double kMost = 0.02;
  std::vector<double> bends;
  for (int row = 1; row + 1 < inverse_depth.rows; row += 3) {
    for (int col = 1; col + 1 < inverse_depth.cols; col += 3) {
      if (inverse_depth(row, col) == 0) continue;
      ForEachBend(inverse_depth, {col, row}, [&](std::optional<float> bend) {
        if (bend) bends.push_back(*bend);
      });
    }
  }
  return std::clamp(kInBends * Median(std::move(bends)), kLeast, kMost);
}

/// A patch at the rim of a near thing takes that thing's depth, and so fattens it. Such a node has
/// a step in depth beside it, or nothing on most sides, as against the sky.
bool IsOnRim(const cv::Mat1f& inverse_depth, const cv::Point& node, double tolerance) {
  constexpr double kStepInTolerances = 5;
  int smooth_lines = 0;
  bool has_step = false;
  ForEachBend(inverse_depth, node, [&](std::optional<float> bend) {
    smooth_lines += static_cast<int>(bend.has_value());
    has_step = has_step || bend.value_or(0) > kStepInTolerances * tolerance;
  });
  return has_step || smooth_lines < 2;
}

/// The inverse depths of the views that are in use, by their index.
using Unpacked = std::map<int, cv::Mat1f>;

/// Another view, as the one whose points it checks sees it.
struct Witness {
  const PlacedView* placed;
  Eigen::Affine3d witness_from_view;
  double unit_ratio;  ///< The length of that view's unit in its own.
  cv::Mat1f inverse_depth;

  /// The witness's depth in the direction of `point`, divided by that point's own depth.
  std::optional<double> DepthRatio(const Eigen::Vector3d& point) const {
    constexpr double kLeastWeight = 0.25;
    if (point.z() <= 0) return {};
    const Eigen::Vector2d at = placed->view.grid.Node(placed->lens.Project(point));
    if (!(at.x() >= 0 && at.y() >= 0 && at.x() < inverse_depth.cols - 1 &&
          at.y() < inverse_depth.rows - 1)) {
      return {};
    }
    // Inverse depth is linear across a plane's image. Unknown nodes are left out.
    double sum = 0;
    double weights = 0;
    for (int corner = 0; corner < 4; ++corner) {
      const int col = static_cast<int>(at.x()) + corner % 2;
      const int row = static_cast<int>(at.y()) + corner / 2;
      const double weight = (1 - std::abs(at.x() - col)) * (1 - std::abs(at.y() - row));
      sum += weight * inverse_depth(row, col);
      weights += inverse_depth(row, col) > 0 ? weight : 0;
    }
    if (weights < kLeastWeight) return {};
    return weights / (sum * point.z());
  }
};

struct AgreedPoint {
  Eigen::Vector3d position;  ///< In the world.
  Eigen::Vector3f normal;
  cv::Vec3b bgr;
  double depth;  ///< From its view, in the world's unit.
};

/// The mean of a point and of the witnesses that agree with it, if enough do.
std::optional<Eigen::Vector3d> Corroborate(const Eigen::Vector3d& point,
                                           const std::vector<Witness>& witnesses,
                                           double tolerance) {
  int agreeing = 0;
  int seeing_past = 0;
  double ratios = 1;
  for (const Witness& witness : witnesses) {
    const Eigen::Vector3d seen = witness.witness_from_view * point;
    const std::optional<double> ratio = witness.DepthRatio(seen);
    if (!ratio) continue;
    seeing_past += static_cast<int>(*ratio > 1 + 2 * tolerance);
    if (std::abs(*ratio - 1) > tolerance) continue;
    if (seen.z() < kMuchNearer * witness.unit_ratio * point.z()) return {};
    ++agreeing;
    ratios += *ratio;
  }
  if (agreeing < kMinAgreeing || seeing_past >= agreeing) return {};
  return point * ratios / (agreeing + 1);
}

/// On a surface that is seen at a glancing angle, such as a road, the points of neighbouring nodes
/// are far apart. These fill the line between two such points, unless it is very long.
std::vector<AgreedPoint> PointsBetween(const AgreedPoint& from, const AgreedPoint& to,
                                       double voxel) {
  constexpr double kSpacingInVoxels = 3;
  constexpr double kMostParts = 6;
  const Eigen::Vector3d gap = to.position - from.position;
  const double parts = std::ceil(gap.norm() / (kSpacingInVoxels * voxel));
  if (parts > kMostParts) return {};
  std::vector<AgreedPoint> points;
  for (int part = 1; part < parts; ++part) {
    const double share = part / parts;
    points.push_back({from.position + share * gap, to.normal, share < 0.5 ? from.bgr : to.bgr,
                      std::lerp(from.depth, to.depth, share)});
  }
  return points;
}

std::vector<AgreedPoint> AgreedPoints(const std::vector<PlacedView>& views,
                                      const Unpacked& unpacked, int index, double voxel) {
  const auto& [view, lens, world_from_camera] = views[index];
  std::vector<Witness> witnesses;
  for (const int offset : kWitnessOffsets) {
    if (!unpacked.contains(index + offset)) continue;
    const PlacedView& other = views[index + offset];
    const auto [rigid, scale] = other.world_from_camera.Inverse() * world_from_camera;
    witnesses.push_back(
        {&other, rigid * Eigen::Scaling(scale), scale, unpacked.at(index + offset)});
  }
  const cv::Mat1f& inverse_depth = unpacked.at(index);
  const double tolerance = ToleranceOf(inverse_depth);
  const cv::Mat3b colour = view.Colour();
  std::vector<AgreedPoint> points;
  cv::Mat1i point_of_node(view.grid.Size(), -1);
  for (int row = 1; row + 1 < view.grid.rows; ++row) {
    for (int col = 1; col + 1 < view.grid.cols; ++col) {
      if (kMaxRange * view.typical_depth * inverse_depth(row, col) < 1 ||
          IsOnRim(inverse_depth, {col, row}, tolerance)) {
        continue;
      }
      const auto point = Corroborate(lens.Ray(view.grid.Pixel(col, row)) / inverse_depth(row, col),
                                     witnesses, tolerance);
      if (!point) continue;
      const Eigen::Vector3d normal =
          world_from_camera.rigid.linear() *
          SurfaceNormal(inverse_depth, view.grid, lens.camera, {col, row}, kSteepestStep);
      const AgreedPoint agreed{world_from_camera * *point, normal.cast<float>(), colour(row, col),
                               world_from_camera.scale * point->z()};
      point_of_node(row, col) = static_cast<int>(points.size());
      points.push_back(agreed);
      for (const int neighbour : {point_of_node(row - 1, col), point_of_node(row, col - 1)}) {
        if (neighbour < 0) continue;
        std::ranges::copy(PointsBetween(points[neighbour], agreed, voxel),
                          std::back_inserter(points));
      }
    }
  }
  return points;
}

/// The agreed points of some views in a row.
using Batch = std::vector<std::vector<AgreedPoint>>;

Batch CheckViews(const std::vector<PlacedView>& views, int first, int end, double voxel,
                 Unpacked& unpacked) {
  unpacked.erase(unpacked.begin(), unpacked.lower_bound(first + std::ranges::min(kWitnessOffsets)));
  for (int i = first; i < std::ssize(views) && i < end + std::ranges::max(kWitnessOffsets); ++i) {
    if (!unpacked.contains(i)) unpacked[i] = views[i].view.InverseDepth();
  }
  Batch batch(std::max(0, end - first));
  tbb::parallel_for(first, end,
                    [&](int i) { batch[i - first] = AgreedPoints(views, unpacked, i, voxel); });
  return batch;
}

void Merge(const Batch& batch, std::size_t points_per_view, double typical_depth,
           VoxelMerger& merger) {
  for (const std::vector<AgreedPoint>& agreed : batch) {
    const std::size_t kept = std::min(agreed.size(), points_per_view);
    for (std::size_t i = 0; i < kept; ++i) {
      const AgreedPoint& point = agreed[i * agreed.size() / kept];
      // The deviation of a triangulated depth grows with its square.
      const double sharpness = std::pow(typical_depth / point.depth, 2);
      merger.Add(point.position, point.normal, point.bgr, sharpness * sharpness);
    }
  }
}

double TypicalDepth(const std::vector<PlacedView>& views) {
  std::vector<double> depths;
  depths.reserve(views.size());
  for (const PlacedView& placed : views) {
    depths.push_back(placed.world_from_camera.scale * placed.view.typical_depth);
  }
  return Median(std::move(depths));
}

}  // namespace

void FuseViews(const std::vector<PlacedView>& views, const OutputOptions& options, int piece,
               std::vector<MapPoint>& points) {
  // This many views are checked in parallel, while the last batch is merged in the views' order.
  constexpr int kBatch = 8;
  const int count = static_cast<int>(views.size());
  const double typical_depth = TypicalDepth(views);
  const double voxel = options.map_voxel * typical_depth;
  VoxelMerger merger(voxel);
  Unpacked unpacked;
  Batch checked;
  for (int first = 0; first < count + kBatch; first += kBatch) {
    const Batch last = std::exchange(checked, {});
    tbb::parallel_invoke(
        [&] {
          checked = CheckViews(views, first, std::min(count, first + kBatch), voxel, unpacked);
        },
        [&] { Merge(last, options.map_points, typical_depth, merger); });
  }
  merger.AppendTo(points, piece);
}

}  // namespace flowslam
