#include "survey/lens_algebra.h"

#include "flowslam/linear_algebra.h"
#include "lenses/rectifier.h"

namespace flowslam {
namespace {

/// Where a lens of this kind with no further distortion shows a ray, in focal lengths.
Eigen::Vector2d IdealPlace(Lens kind, const Eigen::Vector3d& ray) {
  if (kind == Lens::kRadialTangential) return ray.hnormalized();
  return std::atan2(ray.head<2>().norm(), ray.z()) * ray.head<2>().normalized();
}

/// The stored pixel is centre + (x, aspect y) (fx + fx k1 r^2 + fx k2 r^4), which is linear in the
/// centre and those three products. Also returns the RMS error.
std::pair<Calibration, double> FitModel(Lens kind, const std::vector<RayAndPixel>& samples,
                                        const Camera& shape) {
  const double aspect = shape.fy / shape.fx;
  Eigen::MatrixXd terms(2 * samples.size(), 5);
  Eigen::VectorXd pixels(2 * samples.size());
  for (Eigen::Index row = 0; const auto& [ray, pixel] : samples) {
    const Eigen::Vector2d place = IdealPlace(kind, ray);
    const Eigen::Vector2d along(place.x(), aspect * place.y());
    const double r2 = place.squaredNorm();
    terms.middleRows<2>(row) << Eigen::Matrix2d::Identity(), along, r2 * along, r2 * r2 * along;
    pixels.segment<2>(row) = pixel;
    row += 2;
  }
  const Eigen::VectorXd fit =
      SolveSemiDefinite(terms.transpose() * terms, terms.transpose() * pixels);
  return {{"the footage",
           {shape.width, shape.height, fit[2], aspect * fit[2], fit[0], fit[1]},
           kind,
           {fit[3] / fit[2], fit[4] / fit[2], 0, 0},
           true},
          (terms * fit - pixels).norm() / std::sqrt(samples.size())};
}

}  // namespace

std::vector<Eigen::Vector2d> SpreadPixels(const Camera& camera) {
  constexpr int kSide = 15;
  std::vector<Eigen::Vector2d> pixels;
  for (int row = 0; row < kSide; ++row) {
    for (int col = 0; col < kSide; ++col) {
      pixels.emplace_back(camera.width * (col + 0.5) / kSide, camera.height * (row + 0.5) / kSide);
    }
  }
  return pixels;
}

Calibration FitCalibration(const std::vector<RayAndPixel>& samples, const Camera& shape) {
  // More tools read a pinhole, so it may be worse by this share of the image's diagonal.
  constexpr double kLeastGain = 3e-4;
  const auto [pinhole, pinhole_error] = FitModel(Lens::kRadialTangential, samples, shape);
  const auto [fisheye, fisheye_error] = FitModel(Lens::kEquidistant, samples, shape);
  return pinhole_error < fisheye_error + kLeastGain * std::hypot(shape.width, shape.height)
             ? pinhole
             : fisheye;
}

double ChangeOfRays(const Camera& pinhole, const LensEstimate& refined) {
  double change = 0;
  double reach = 0;
  for (const Eigen::Vector2d& pixel : SpreadPixels(pinhole)) {
    change += (refined.Ray(pixel) - pinhole.Ray(pixel)).squaredNorm();
    reach += pinhole.Ray(pixel).head<2>().squaredNorm();
  }
  return std::sqrt(change / reach);
}

double Disagreement(const Calibration& given, const Calibration& found) {
  double gap = 0;
  double reach = 0;
  for (const Eigen::Vector2d& pixel : SpreadPixels(given.camera)) {
    const Eigen::Vector3d ray = given.camera.Ray(pixel);
    gap += (StoredPixel(found, ray) - StoredPixel(given, ray)).squaredNorm();
    reach +=
        (StoredPixel(given, ray) - Eigen::Vector2d(given.camera.cx, given.camera.cy)).squaredNorm();
  }
  return std::sqrt(gap / reach);
}

Calibration CombineLenses(const Calibration& used, const Camera& pinhole,
                          const LensEstimate& refined) {
  // The pinhole's pixels crowd at the rim of a wide lens, so the samples are spread by angle.
  const Eigen::Array2d half_angles =
      Eigen::Array2d(pinhole.width / pinhole.fx, pinhole.height / pinhole.fy)
          .unaryExpr([](double width) { return std::atan(width / 2); });
  std::vector<RayAndPixel> samples;
  for (const Eigen::Vector2d& share : SpreadPixels({1, 1})) {
    const Eigen::Vector3d ray =
        (half_angles * (2 * share.array() - 1)).tan().matrix().homogeneous();
    samples.push_back({refined.Ray(pinhole.Project(ray)), StoredPixel(used, ray)});
  }
  return FitCalibration(samples, used.camera);
}

}  // namespace flowslam
