#include "survey/rough_lens.h"

#include <tbb/parallel_for.h>

#include <opencv2/calib3d.hpp>
#include <opencv2/core/eigen.hpp>

#include "flowslam/linear_algebra.h"
#include "lenses/calibration.h"
#include "survey/lens_algebra.h"

namespace flowslam {
namespace {

/// The direction that a pixel sees, and its derivative by the pixel.
struct Bearing {
  Eigen::Vector3d ray;
  Eigen::Matrix<double, 3, 2> by_pixel;
};

/// A family of lenses, in which the angle a to the axis is seen tan(k a) / k focal lengths from the
/// centre. Its shape k^2 is 1 for a pinhole, 0 for an equidistant fisheye, and below 0 for one that
/// squeezes its rim more.
struct FamilyLens {
  using Change = Eigen::Vector2d;  ///< Of the focal length's logarithm, and of the shape.

  Camera camera;
  double shape = 1;

  FamilyLens Changed(const Change& change) const {
    FamilyLens changed = *this;
    changed.camera.fx *= std::exp(change[0]);
    changed.camera.fy *= std::exp(change[0]);
    changed.shape += change[1];
    return changed;
  }

  /// k^2 r^2. It is kept from -1, where the angle is infinite.
  double Bend(double radius) const { return std::max(shape * radius * radius, -0.9); }

  double Angle(double radius) const {
    const double root = std::sqrt(std::abs(Bend(radius))) + 1e-9;
    return radius * (shape > 0 ? std::atan(root) : std::atanh(root)) / root;
  }

  Bearing BearingOf(const cv::Point2f& pixel) const {
    const Eigen::Vector2d place = camera.Ray({pixel.x + 1e-6, pixel.y}).head<2>();
    const double radius = place.norm();
    const double angle = Angle(radius);
    const Eigen::Vector2d out = place / radius;
    const Eigen::Vector2d round(-out.y(), out.x());
    const Eigen::Vector3d along(std::cos(angle) * out.x(), std::cos(angle) * out.y(),
                                -std::sin(angle));
    return {
        {std::sin(angle) * out.x(), std::sin(angle) * out.y(), std::cos(angle)},
        (along * out.transpose() / (1 + Bend(radius)) +
         Eigen::Vector3d(round.x(), round.y(), 0) * round.transpose() * std::sin(angle) / radius) /
            camera.fx};
  }
};

struct PairMotion {
  Eigen::Matrix3d rotation = Eigen::Matrix3d::Identity();
  Eigen::Vector3d heading = Eigen::Vector3d::UnitZ();

  /// By a rotation vector, and by two steps across the heading.
  PairMotion Changed(const Eigen::Matrix<double, 5, 1>& change) const {
    const Eigen::Vector3d side = heading.unitOrthogonal();
    return {RotationFromVector(change.head<3>()) * rotation,
            (heading + change[3] * side + change[4] * heading.cross(side)).normalized()};
  }
};

using Bearings = std::vector<std::array<Bearing, 2>>;

Bearings BearingsOf(const CornerPair& pair, const FamilyLens& lens) {
  Bearings bearings;
  for (std::size_t i = 0; i < pair.first.size(); ++i)
    bearings.push_back({lens.BearingOf(pair.first[i]), lens.BearingOf(pair.second[i])});
  return bearings;
}

/// Sampson's distances in pixels: b2' E b1, over the length of its derivative by both pixels.
Eigen::VectorXd EpipolarErrors(const Bearings& bearings, const PairMotion& motion) {
  const Eigen::Matrix3d essential = motion.rotation.colwise().cross(motion.heading);
  Eigen::VectorXd errors(bearings.size());
  for (int i = 0; const auto& [first, second] : bearings) {
    const Eigen::Vector3d line = essential * first.ray;
    const double slope = (second.by_pixel.transpose() * line).squaredNorm() +
                         (second.ray.transpose() * essential * first.by_pixel).squaredNorm();
    errors[i++] = second.ray.dot(line) / std::sqrt(slope + 1e-18);
  }
  return errors;
}

/// An error of this size halves a corner's weight.
constexpr double kCornerErrorPx = 0.7;

double RobustCost(const Eigen::VectorXd& errors) {
  return (errors / kCornerErrorPx).array().square().log1p().mean();
}

PairMotion GuessPairMotion(const Bearings& bearings, double focal_px) {
  constexpr double kLeastCosine = 0.3;
  constexpr double kTolerancePx = 2;
  std::array<std::vector<cv::Point2d>, 2> places;
  for (const auto& both : bearings) {
    if (std::min(both[0].ray.z(), both[1].ray.z()) < kLeastCosine) continue;
    for (const int i : {0, 1})
      places[i].emplace_back(focal_px * both[i].ray.x() / both[i].ray.z(),
                             focal_px * both[i].ray.y() / both[i].ray.z());
  }
  if (places[0].size() < 8) return {};
  const cv::Mat essential = cv::findEssentialMat(places[0], places[1], focal_px, {0, 0},
                                                 cv::USAC_FAST, 0.99, kTolerancePx, 100);
  if (essential.rows != 3) return {};
  std::array<cv::Mat, 2> rotations;
  cv::Mat heading;
  cv::decomposeEssentialMat(essential, rotations[0], rotations[1], heading);
  // The two rotations are half a turn apart, and the smaller is the true one.
  PairMotion motion;
  cv::cv2eigen(rotations[cv::trace(rotations[0])[0] > cv::trace(rotations[1])[0] ? 0 : 1],
               motion.rotation);
  cv::cv2eigen(heading, motion.heading);
  return motion;
}

/// One lens and the motions of all pairs, adjusted together by Levenberg and Marquardt.
class LensFit {
 public:
  LensFit(const std::vector<CornerPair>& pairs, const FamilyLens& start, double guessed_focal)
      : pairs_(&pairs), guessed_focal_(guessed_focal), lens_(start) {
    for (const CornerPair& pair : pairs)
      motions_.push_back(GuessPairMotion(BearingsOf(pair, lens_), lens_.camera.fx));
    cost_ = Cost();
  }

  void Solve() {
    constexpr int kMostRounds = 25;
    double damping = 1e-3;
    for (int round = 0; round < kMostRounds; ++round) {
      LensFit next = Stepped(damping);
      next.cost_ = next.Cost();
      const double gain = cost_ - next.cost_;
      damping *= gain > 0 ? 0.1 : 30;
      if (gain > 0) *this = std::move(next);
      if (gain > 0 && gain < 1e-4 * cost_) break;
    }
  }

  double FinalCost() const { return cost_; }
  const FamilyLens& Found() const { return lens_; }

  void Assess(RoughLens& rough) const {
    rough.focal_sigma = std::sqrt(information_.inverse()(0, 0));
    for (std::size_t i = 0; i < motions_.size(); ++i) {
      const Eigen::ArrayXd errors = EpipolarErrors(BearingsOf((*pairs_)[i], lens_), motions_[i]);
      rough.explained_share += (errors.abs() < 2 * kCornerErrorPx).cast<double>().mean() /
                               static_cast<double>(motions_.size());
      rough.turn_rad =
          std::max(rough.turn_rad, std::acos(std::min(motions_[i].rotation(2, 2), 1.0)));
    }
  }

 private:
  using Normal = Eigen::Matrix<double, 7, 8>;  ///< [J'WJ, J'We], for a motion and then the lens.

  /// The corners of a pair share most of their errors, and so count as only this many.
  static constexpr double kCornersOfPair = 20;

  /// From the guess and from a pinhole, in deviations of a prior that is wide enough for any lens.
  FamilyLens::Change FromGuess() const {
    return {std::log(lens_.camera.fx / guessed_focal_), lens_.shape - 1};
  }

  double Cost() const {
    double cost = FromGuess().squaredNorm();
    for (std::size_t i = 0; i < motions_.size(); ++i)
      cost +=
          kCornersOfPair * RobustCost(EpipolarErrors(BearingsOf((*pairs_)[i], lens_), motions_[i]));
    return cost;
  }

  Normal NormalOf(const CornerPair& pair, const PairMotion& motion) const {
    constexpr double kStep = 1e-6;
    const Bearings bearings = BearingsOf(pair, lens_);
    Eigen::Matrix<double, Eigen::Dynamic, 8> terms(bearings.size(), 8);
    const Eigen::VectorXd errors = terms.col(7) = EpipolarErrors(bearings, motion);
    for (int i = 0; i < 5; ++i)
      terms.col(i) =
          EpipolarErrors(bearings, motion.Changed(kStep * Eigen::Matrix<double, 5, 1>::Unit(i)));
    for (int i = 0; i < 2; ++i)
      terms.col(5 + i) = EpipolarErrors(
          BearingsOf(pair, lens_.Changed(kStep * FamilyLens::Change::Unit(i))), motion);
    terms.leftCols<7>() = (terms.leftCols<7>().colwise() - errors) / kStep;
    Normal normal = Normal::Zero();
    for (int row = 0; row < errors.size(); ++row) {
      normal += terms.row(row).head<7>().transpose() * terms.row(row) /
                (kCornerErrorPx * kCornerErrorPx + errors[row] * errors[row]);
    }
    return normal * kCornersOfPair / static_cast<double>(errors.size());
  }

  /// Each motion is eliminated, which leaves two equations for the lens.
  LensFit Stepped(double damping) const {
    Eigen::Matrix<double, 2, 3> reduced;
    reduced << Eigen::Matrix2d::Identity(), FromGuess();
    std::vector<Eigen::Matrix<double, 5, 3>> motions_by_lens;
    for (std::size_t i = 0; i < motions_.size(); ++i) {
      const Normal normal = NormalOf((*pairs_)[i], motions_[i]);
      Eigen::MatrixXd own = normal.topLeftCorner<5, 5>();
      own.diagonal().array() += damping * (1 + own.diagonal().minCoeff());
      motions_by_lens.emplace_back(SolveSemiDefinite(own, normal.topRightCorner<5, 3>()));
      reduced += normal.bottomRightCorner<2, 3>() -
                 normal.bottomLeftCorner<2, 5>() * motions_by_lens.back();
    }
    LensFit next = *this;
    next.information_ = reduced.leftCols<2>();
    const FamilyLens::Change change = -next.information_.inverse() * reduced.col(2) / (1 + damping);
    next.lens_ = lens_.Changed(change);
    for (std::size_t i = 0; i < motions_.size(); ++i)
      next.motions_[i] = motions_[i].Changed(-motions_by_lens[i] * change.homogeneous());
    return next;
  }

  const std::vector<CornerPair>* pairs_;
  double guessed_focal_;
  FamilyLens lens_;
  std::vector<PairMotion> motions_;
  double cost_ = 0;
  Eigen::Matrix2d information_ = Eigen::Matrix2d::Identity();
};

Calibration CalibrationOf(const FamilyLens& lens) {
  std::vector<RayAndPixel> samples;
  for (const Eigen::Vector2d& pixel : SpreadPixels(lens.camera))
    samples.push_back({lens.BearingOf(cv::Point2d(pixel.x(), pixel.y())).ray, pixel});
  return FitCalibration(samples, lens.camera);
}

}  // namespace

RoughLens FitRoughLens(const std::vector<CornerPair>& pairs, cv::Size seen, const Camera& guess) {
  // Focal lengths in longer sides, and shapes: pinholes of 45, 75 and 110 degrees, and fisheyes of
  // 105 and 150.
  constexpr std::array<std::array<double, 2>, 5> kStarts{
      {{1.2, 1}, {0.65, 1}, {0.35, 1}, {0.55, 0}, {0.38, 0}}};
  if (pairs.empty()) return {};
  const FamilyLens plain{Resized(guess, seen)};
  std::vector<std::unique_ptr<LensFit>> fits(kStarts.size());
  tbb::parallel_for(std::size_t{0}, fits.size(), [&](std::size_t i) {
    const auto [focal_in_sides, shape] = kStarts[i];
    const double zoom = focal_in_sides * std::max(seen.width, seen.height) / plain.camera.fx;
    fits[i] = std::make_unique<LensFit>(pairs, plain.Changed({std::log(zoom), shape - 1}),
                                        plain.camera.fx);
    fits[i]->Solve();
  });
  const LensFit& best = **std::ranges::min_element(fits, {}, &LensFit::FinalCost);
  RoughLens rough{CalibrationOf(
      {Resized(best.Found().camera, {guess.width, guess.height}), best.Found().shape})};
  best.Assess(rough);
  return rough;
}

}  // namespace flowslam
