#include "depth_elimination.h"

#include "flowslam/statistics.h"

namespace flowslam::bundle_adjustment {
namespace {

// The median of chi-square for a sighting, of whose two dimensions the depth takes about a half.
constexpr double kMedianSquare = 0.9;
// A view's sightings share their errors, so that any number of them are worth at most this many.
constexpr double kIndependentSightings = 25;
// The odometry's depth came from some of the same matches, and so must not count as it claims.
constexpr double kPriorVarianceFactor = 9;
// A point this much nearer to a view than to its host is, for all purposes, behind it.
constexpr double kLeastDepthRatio = 0.05;
constexpr double kSquareBehindView = 1e6;

/// `worth` times the Geman-McClure loss of a squared error. Unlike Cauchy's it is bounded, so that
/// the many points of a moving thing have next to no pull.
struct Loss {
  static constexpr double kWidthInVariances = 9;

  double variance = 1;
  double worth = 1;

  double Cost(double square) const { return worth * Taper(square) * square / variance; }
  double Weight(double square) const { return worth * std::pow(Taper(square), 2) / variance; }
  double Taper(double square) const { return CauchyWeight(square, variance * kWidthInVariances); }
};

/// What each of `count` sightings is worth, if only a share of them is used.
double WorthOfOne(double count, double used_share) {
  return kIndependentSightings / ((kIndependentSightings + count) * used_share);
}

double SquaredError(const std::optional<Reprojection>& seen) {
  return seen ? seen->Error().squaredNorm() : kSquareBehindView;
}

/// One inverse depth's row of the normal equations.
struct DepthEquation {
  double hessian = 0;
  double gradient = 0;
  double cost = 0;  ///< Of its priors.

  void AddPrior(const Loss& loss, double error) {
    const double weight = loss.Weight(error * error);
    hessian += weight;
    gradient += weight * error;
    cost += loss.Cost(error * error);
  }

  void Add(double weight, const Eigen::Vector2d& slope, const Eigen::Vector2d& error) {
    hessian += weight * slope.squaredNorm();
    gradient += weight * slope.dot(error);
  }
};

/// A view's motion has `kMotionSize` parts.
template <int kMotionSize>
class Eliminator {
 public:
  Eliminator(Bundle& bundle, const Cameras& cameras, const PointOptions& options)
      : bundle_(bundle),
        host_lens_(cameras.LensOf(bundle.host)),
        host_turn_per_frame_(cameras.velocities[bundle.host].turn),
        prior_share_(options.depth_prior_share),
        points_(static_cast<int>(std::min(bundle.points.size(), options.max_points))) {
    const auto all = static_cast<double>(bundle.points.size());
    prior_worth_ = WorthOfOne(all, points_ / all);
    const auto add = [&](const View& view, const Eigen::Isometry3d& view_from_host) {
      views_.push_back(
          {*view.sightings,
           view_from_host,
           cameras.LensOf(view.node),
           cameras.velocities[view.node].turn,
           view_from_host.linear() * cameras.velocities[bundle.host].travel,
           cameras.velocities[view.node].travel * cameras.world_from_node[view.node].scale /
               cameras.world_from_node[bundle.host].scale,
           {view.noise, view.weight * WorthOfOne(view.seen, points_ / all)}});
    };
    for (const View& view : bundle.views)
      add(view,
          ViewFromHost(cameras.world_from_node[view.node], cameras.world_from_node[bundle.host]));
    if (bundle.second_camera) add(bundle.second_camera->view, bundle.second_camera->view_from_host);
  }

  ReducedCost Reduce() {
    const int size = kMotionSize * static_cast<int>(views_.size()) + kLensSize;
    couplings_.setZero(size, points_);
    depth_gradients_.resize(points_);
    for (int point = 0; point < points_; ++point) {
      const HostRay host = Ray(point);
      ImproveDepth(point, host);
      AddPoint(point, host);
    }
    ReducedCost result{cost_ - depth_gradients_.squaredNorm(), -couplings_ * depth_gradients_,
                       -couplings_ * couplings_.transpose()};
    for (int view = 0; view < std::ssize(views_); ++view) {
      std::array<int, kViewSize> places{};
      for (int i = 0; i < kViewSize; ++i)
        places[i] = i < kMotionSize ? kMotionSize * view + i : size - kViewSize + i;
      result.gradient(places) += views_[view].gradient;
      result.hessian(places, places) += views_[view].hessian;
    }
    if (!bundle_.second_camera) return result;
    // That camera does not move, so its rows and columns go.
    std::vector<int> kept(size - kMotionSize);
    for (int i = 0; i < std::ssize(kept); ++i) kept[i] = i < size - kViewSize ? i : i + kMotionSize;
    return {result.cost, result.gradient(kept), result.hessian(kept, kept)};
  }

  /// The squared errors of each view's sightings.
  std::vector<std::vector<double>> Squares() {
    std::vector<std::vector<double>> squares(views_.size());
    for (int point = 0; point < points_; ++point) {
      const HostRay host = Ray(point);
      ImproveDepth(point, host);
      for (std::size_t i = 0; i < views_.size(); ++i) {
        if (!views_[i].sightings[point].Seen()) continue;
        squares[i].push_back(SquaredError(Reproject(point, views_[i], host)));
      }
    }
    return squares;
  }

 private:
  static constexpr int kViewSize = kMotionSize + kLensSize;
  using ViewVector = Eigen::Matrix<double, kViewSize, 1>;
  using ViewMatrix = Eigen::Matrix<double, kViewSize, kViewSize>;
  using Jacobian = Eigen::Matrix<double, 2, kViewSize>;

  /// One view's part in the problem.
  struct ViewTerms {
    const std::vector<Sighting>& sightings;
    Eigen::Isometry3d view_from_host;
    LensEstimate lens;
    Eigen::Vector3d turn_per_frame;
    Eigen::Vector3d host_travel;  ///< These two are in the view's axes and the host's unit.
    Eigen::Vector3d travel;
    Loss loss;

    ViewMatrix hessian = ViewMatrix::Zero();
    ViewVector gradient = ViewVector::Zero();

    /// A rolling shutter takes each row from a place of its own. So for one point, the translation
    /// grows by this times the readout.
    Eigen::Vector3d Sweep(int point, const HostRay& host) const {
      return host.row_time * host_travel - lens.RowTime(sightings[point].pixel.y()) * travel;
    }
    Eigen::Vector3d Translation(int point, const HostRay& host) const {
      return view_from_host.translation() + lens.readout * Sweep(point, host);
    }
  };

  static Jacobian WithZoom(const Reprojection::Jacobian& plain, const Reprojection& seen) {
    if constexpr (kMotionSize == kPoseSize) {
      return plain;
    } else {
      return (Jacobian() << plain.leftCols<kPoseSize>(), seen.ByZoom(),
              plain.rightCols<kLensSize>())
          .finished();
    }
  }

  HostRay Ray(int point) const {
    const cv::Point node = bundle_.points[point].node;
    return {host_lens_, bundle_.grid.Pixel(node.x, node.y), host_turn_per_frame_};
  }

  /// A Gauss-Newton step on one inverse depth.
  void ImproveDepth(int point, const HostRay& host) {
    DepthEquation equation = Priors(point);
    for (const ViewTerms& view : views_) {
      if (const auto seen = Reproject(point, view, host)) {
        equation.Add(view.sightings[point].weight * view.loss.Weight(seen->Error().squaredNorm()),
                     seen->Along(view.Translation(point, host)), seen->Error());
      }
    }
    // A wrong match beyond the epipole pulls its point towards the host without end.
    constexpr double kFurthestInTypical = 1000;
    const double limit = kFurthestInTypical * bundle_.typical_inverse_depth;
    Point& moved = bundle_.points[point];
    moved.inverse_depth =
        static_cast<float>(std::clamp(moved.inverse_depth - equation.gradient / equation.hessian,
                                      moved.prior - limit, moved.prior + limit));
  }

  void AddPoint(int index, const HostRay& host) {
    const Point& point = bundle_.points[index];
    DepthEquation equation = Priors(index);
    cost_ += equation.cost;
    auto coupling = couplings_.col(index);
    for (int i = 0; i < std::ssize(views_); ++i) {
      ViewTerms& view = views_[i];
      if (!view.sightings[index].Seen()) continue;
      const auto seen = Reproject(index, view, host);
      const double square = SquaredError(seen);
      cost_ += view.sightings[index].weight * view.loss.Cost(square);
      if (!seen) continue;

      const double weight = view.sightings[index].weight * view.loss.Weight(square);
      const Eigen::Vector2d slope = seen->Along(view.Translation(index, host));
      Jacobian jacobian =
          WithZoom(seen->ByPoseAndLens(view.view_from_host, host, point.inverse_depth), *seen);
      jacobian.col(kMotionSize + kReadoutPart) +=
          point.inverse_depth * seen->Along(view.Sweep(index, host));
      const Eigen::Matrix<double, kViewSize, 2> weighted = weight * jacobian.transpose();
      view.hessian.noalias() += weighted.lazyProduct(jacobian);
      view.gradient.noalias() += weighted * seen->Error();
      const ViewVector with_depth = weighted * slope;
      coupling.template segment<kMotionSize>(kMotionSize * i) =
          with_depth.template head<kMotionSize>();
      coupling.template tail<kLensSize>() += with_depth.template tail<kLensSize>();
      equation.Add(weight, slope, seen->Error());
    }
    coupling /= std::sqrt(equation.hessian);
    depth_gradients_[index] = equation.gradient / std::sqrt(equation.hessian);
  }

  /// The odometry's depth, and the DepthSource's.
  DepthEquation Priors(int index) const {
    const Point& point = bundle_.points[index];
    const double sigma = prior_share_ * (std::abs(point.prior) + bundle_.typical_inverse_depth);
    DepthEquation equation;
    equation.AddPrior({sigma * sigma + kPriorVarianceFactor * point.prior_variance, prior_worth_},
                      point.inverse_depth - point.prior);
    if (!bundle_.measured.empty() && bundle_.measured[index].variance < DepthMap::kUnknown) {
      const auto [inverse_depth, variance] = bundle_.measured[index];
      equation.AddPrior({variance, prior_worth_}, point.inverse_depth - inverse_depth);
    }
    return equation;
  }

  std::optional<Reprojection> Reproject(int point, const ViewTerms& view,
                                        const HostRay& host) const {
    if (!view.sightings[point].Seen()) return {};
    const Eigen::Vector3d moved =
        view.view_from_host.linear() * host.ray +
        bundle_.points[point].inverse_depth * view.Translation(point, host);
    if (moved.z() < kLeastDepthRatio) return {};
    return std::make_optional<Reprojection>(view.lens, moved, view.sightings[point],
                                            view.turn_per_frame);
  }

  Bundle& bundle_;
  const LensEstimate host_lens_;
  const Eigen::Vector3d host_turn_per_frame_;
  const double prior_share_;
  const int points_;
  double prior_worth_ = 1;
  std::vector<ViewTerms> views_;
  double cost_ = 0;
  /// A column a point: its block of the Hessian with all else, and its gradient, both over the
  /// square root of its own Hessian.
  Eigen::MatrixXd couplings_;
  Eigen::VectorXd depth_gradients_;
};

}  // namespace

ReducedCost EliminateDepths(Bundle& bundle, const Cameras& cameras, const PointOptions& options) {
  return Eliminator<kPoseSize>(bundle, cameras, options).Reduce();
}

ReducedCost EliminateDepthsWithZooms(Bundle& bundle, const Cameras& cameras,
                                     const PointOptions& options) {
  return Eliminator<kZoomingPoseSize>(bundle, cameras, options).Reduce();
}

void MeasureNoise(Bundle& bundle, const Cameras& cameras, const PointOptions& options) {
  std::vector<std::vector<double>> squares =
      Eliminator<kPoseSize>(bundle, cameras, options).Squares();
  const std::vector<View*> views = bundle.AllViews();
  for (std::size_t i = 0; i < squares.size(); ++i) {
    if (!squares[i].empty()) views[i]->noise = Median(std::move(squares[i])) / kMedianSquare;
  }
}

}  // namespace flowslam::bundle_adjustment
