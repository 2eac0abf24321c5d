#include "core/model/dense_model.h"

#include <tbb/parallel_for.h>

#include "core/model/voxel_merger.h"
#include "flowslam/statistics.h"

namespace flowslam {
namespace {

double Env(const char* name, double fallback) {
  const char* v = std::getenv(name);
  return v ? std::atof(v) : fallback;
}  // DEBUG

/// Another view of a point agrees if its depth differs by less than this share.
double kAgreement = 0.01;
int kMinAgreeing = 2;
/// A point is left to a view that agrees on it from less than this share of the distance.
double kMuchNearer = 0.7;
/// The views that are asked, counted from a point's own. The depth filter carries a depth on, so
/// the next view alone would be no independent check.
constexpr std::array kWitnessOffsets{-8, -4, -2, -1, 1, 2, 4, 8};

/// Another view, as the one whose points it checks sees it.
struct Witness {
  const PlacedView* placed;
  Similarity witness_from_view;
  cv::Mat1f inverse_depth;

  /// The depth that it has along the ray to a point in its frame, over the point's own.
  std::optional<double> DepthRatio(const Eigen::Vector3d& point) const {
    if (point.z() <= 0) return {};
    const Eigen::Array2d at = placed->view.grid.Node(placed->lens.Project(point));
    const Eigen::Array2d last(inverse_depth.cols - 1, inverse_depth.rows - 1);
    if (!((at >= 0).all() && (at < last).all())) return {};
    // Inverse depth is linear across a plane's image. Unknown nodes are left out.
    const Eigen::Array2i corner = at.cast<int>();
    double sum = 0;
    double weights = 0;
    for (const int row : {corner.y(), corner.y() + 1}) {
      for (const int col : {corner.x(), corner.x() + 1}) {
        if (inverse_depth(row, col) == 0) continue;
        const double weight = (1 - (at - Eigen::Array2d(col, row)).abs()).prod();
        sum += weight * inverse_depth(row, col);
        weights += weight;
      }
    }
    if (weights < 0.25) return {};
    return weights / (sum * point.z());
  }
};

struct AgreedPoint {
  Eigen::Vector3d position;  ///< In the world.
  cv::Vec3b bgr;
  double depth;  ///< From its view, in the world's unit.
};

/// The mean of a point and of the witnesses that agree with it, if enough do.
std::optional<Eigen::Vector3d> Corroborate(const Eigen::Vector3d& point,
                                           const std::vector<Witness>& witnesses) {
  int agreeing = 0;
  int seeing_past = 0;
  double ratios = 1;
  for (const Witness& witness : witnesses) {
    const Eigen::Vector3d seen = witness.witness_from_view * point;
    const std::optional<double> ratio = witness.DepthRatio(seen);
    if (!ratio) continue;
    seeing_past += static_cast<int>(*ratio > 1 + 2 * kAgreement);
    if (std::abs(*ratio - 1) > kAgreement) continue;
    if (seen.z() < kMuchNearer * witness.witness_from_view.scale * point.z()) return {};
    ++agreeing;
    ratios += *ratio;
  }
  if (agreeing < kMinAgreeing || seeing_past >= agreeing) return {};
  return point * ratios / (agreeing + 1);
}

std::vector<AgreedPoint> AgreedPoints(const std::vector<PlacedView>& views, int index) {
  const auto& [view, lens, world_from_camera] = views[index];
  std::vector<Witness> witnesses;
  for (const int offset : kWitnessOffsets) {
    if (index + offset < 0 || index + offset >= std::ssize(views)) continue;
    const PlacedView& other = views[index + offset];
    witnesses.push_back(
        {&other, other.world_from_camera.Inverse() * world_from_camera, other.view.InverseDepth()});
  }
  const cv::Mat1f inverse_depth = view.InverseDepth();
  const cv::Mat3b colour = view.Colour();
  std::vector<AgreedPoint> points;
  for (int row = 0; row < view.grid.rows; ++row) {
    for (int col = 0; col < view.grid.cols; ++col) {
      if (inverse_depth(row, col) == 0) continue;
      const auto point =
          Corroborate(lens.Ray(view.grid.Pixel(col, row)) / inverse_depth(row, col), witnesses);
      if (!point) continue;
      points.push_back(
          {world_from_camera * *point, colour(row, col), world_from_camera.scale * point->z()});
    }
  }
  return points;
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
  kAgreement = Env("AG", 0.01);
  kMinAgreeing = Env("MA", 2);
  kMuchNearer = Env("MN", 0.7);  // DEBUG
  // So many views are checked side by side, and then merged in their order.
  constexpr int kBatch = 16;
  const int count = static_cast<int>(views.size());
  const double typical_depth = TypicalDepth(views);
  VoxelMerger merger(options.map_voxel * typical_depth);
  for (int first = 0; first < count; first += kBatch) {
    std::vector<std::vector<AgreedPoint>> batch(std::min(kBatch, count - first));
    tbb::parallel_for(0, static_cast<int>(batch.size()),
                      [&](int i) { batch[i] = AgreedPoints(views, first + i); });
    for (const std::vector<AgreedPoint>& agreed : batch) {
      const std::size_t kept = std::min<std::size_t>(agreed.size(), options.map_points);
      for (std::size_t i = 0; i < kept; ++i) {
        const AgreedPoint& point = agreed[i * agreed.size() / kept];
        // The deviation of a triangulated depth grows with its square.
        merger.Add(point.position, point.bgr, std::pow(typical_depth / point.depth, 4));
      }
    }
  }
  merger.AppendTo(points, piece);
}

}  // namespace flowslam
