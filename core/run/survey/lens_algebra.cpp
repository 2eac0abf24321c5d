#include "survey/lens_algebra.h"

#include "flowslam/linear_algebra.h"
#include "lenses/rectifier.h"

namespace flowslam {
namespace {

/// Where a lens of this kind with no further distortion shows a ray, in focal lengths.
Eigen::Vector2d IdealPlace(Lens kind, const Eigen::Vector2d& ray) {
  return kind == Lens::kEquidistant ? std::atan(ray.norm()) * ray.normalized() : ray;
}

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

}  // namespace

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
  // The stored pixel is centre + (x, aspect y) (fx + fx k1 r^2 + fx k2 r^4), which is linear in the
  // centre and those three products.
  const double aspect = used.camera.fy / used.camera.fx;
  Eigen::Matrix<double, 5, 5> normal = Eigen::Matrix<double, 5, 5>::Zero();
  Eigen::Matrix<double, 5, 1> right = Eigen::Matrix<double, 5, 1>::Zero();
  for (const Eigen::Vector2d& pixel : SpreadPixels(pinhole)) {
    const Eigen::Vector2d ray = IdealPlace(used.lens, refined.Ray(pixel).head<2>());
    const Eigen::Vector2d along(ray.x(), aspect * ray.y());
    const double r2 = ray.squaredNorm();
    Eigen::Matrix<double, 2, 5> terms;
    terms << Eigen::Matrix2d::Identity(), along, r2 * along, r2 * r2 * along;
    normal += terms.transpose() * terms;
    right += terms.transpose() * StoredPixel(used, pinhole.Ray(pixel));
  }
  const Eigen::VectorXd fit = SolveSemiDefinite(normal, right);
  return {"the footage",
          {used.camera.width, used.camera.height, fit[2], aspect * fit[2], fit[0], fit[1]},
          used.lens,
          {fit[3] / fit[2], fit[4] / fit[2], 0, 0},
          true};
}

}  // namespace flowslam
