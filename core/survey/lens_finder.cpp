#include "core/survey/lens_finder.h"

#include <Eigen/Cholesky>

#include "core/loading/installation.h"
#include "core/survey/turning_stretch.h"
#include "core/tracking/matching.h"

namespace flowslam {
namespace {

/// The stored pixel that sees a ray, if the lens has no more than k1 and k2.
Eigen::Vector2d StoredPixel(const Calibration& calibration, const Eigen::Vector3d& ray) {
  const std::vector<double> terms = ListedDistortion(calibration);
  const double r2 = ray.head<2>().squaredNorm();
  return calibration.camera.Project(
      (ray.head<2>() * (1 + r2 * (terms[0] + r2 * terms[1]))).homogeneous());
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

/// The RMS change of the pixels' rays, as a share of their RMS distance from the axis.
double ChangeOfRays(const Camera& pinhole, const LensEstimate& refined) {
  double change = 0;
  double reach = 0;
  for (const Eigen::Vector2d& pixel : SpreadPixels(pinhole)) {
    change += (refined.Ray(pixel) - pinhole.Ray(pixel)).squaredNorm();
    reach += pinhole.Ray(pixel).head<2>().squaredNorm();
  }
  return std::sqrt(change / reach);
}

bool IsPlausible(const Calibration& calibration) {
  const Camera& camera = calibration.camera;
  const double focal_in_sides = camera.fx / std::max(camera.width, camera.height);
  return focal_in_sides > 0.15 && focal_in_sides < 20 &&
         std::abs(camera.cx / camera.width - 0.5) < 0.25 &&
         std::abs(camera.cy / camera.height - 0.5) < 0.25;
}

/// Nothing if the motion does not determine the focal length.
std::optional<LensEstimate> RefineLens(const Config& config, const Rectifier& rectifier,
                                       const std::vector<Frame>& frames, const Preview& preview) {
  constexpr double kLeastDetermined = 0.5;
  Pipeline pipeline(config, rectifier.Pinhole());
  const auto prepare = [&](const Frame& stored) {
    Frame frame = rectifier.Rectify(stored.grey);
    frame.index = stored.index;
    frame.time_s = stored.time_s;
    return pipeline.Prepare(frame);
  };
  PreparedFrame next = prepare(frames.front());
  for (std::size_t i = 1; i <= frames.size(); ++i) {
    if (preview.Stopped()) return {};
    pipeline.Process(next, [&] {
      if (i < frames.size()) next = prepare(frames[i]);
    });
  }
  const std::optional<LensEstimate> lens = pipeline.Finish().lens;
  return lens && lens->focal.determined > kLeastDetermined ? lens : std::nullopt;
}

}  // namespace

Calibration CombineLenses(const Calibration& used, const Camera& pinhole,
                          const LensEstimate& refined) {
  // The stored pixel is centre + (x, aspect y) (fx + fx k1 r^2 + fx k2 r^4), which is linear in the
  // centre and those three products.
  const double aspect = used.camera.fy / used.camera.fx;
  const std::vector<Eigen::Vector2d> pixels = SpreadPixels(pinhole);
  Eigen::MatrixXd terms(2 * pixels.size(), 5);
  Eigen::VectorXd stored(2 * pixels.size());
  for (int i = 0; i < std::ssize(pixels); ++i) {
    const Eigen::Vector2d ray = refined.Ray(pixels[i]).head<2>();
    const Eigen::Vector2d along(ray.x(), aspect * ray.y());
    const double r2 = ray.squaredNorm();
    terms.middleRows<2>(2 * i) << Eigen::Matrix2d::Identity(), along, r2 * along, r2 * r2 * along;
    stored.segment<2>(2 * i) = StoredPixel(used, pinhole.Ray(pixels[i]));
  }
  const Eigen::VectorXd fit = (terms.transpose() * terms).ldlt().solve(terms.transpose() * stored);
  return {"the footage",
          {used.camera.width, used.camera.height, fit[2], aspect * fit[2], fit[0], fit[1]},
          Lens::kRadialTangential,
          {fit[3] / fit[2], fit[4] / fit[2], 0, 0, 0},
          true};
}

FoundLens FindLens(const Sequence& sequence, const std::atomic<int>* stop) {
  // These bound the time, to about that of 400 frames.
  constexpr int kStretchFrames = 40;
  constexpr int kMaxPasses = 4;
  constexpr int kMaxFramesSearched = 1500;
  constexpr int kMaxSidePx = 560;
  // The next pass would change the lens by a fraction of this.
  constexpr double kSettledChange = 0.04;

  const int side_px =
      std::min(kMaxSidePx, std::max(sequence.Pinhole().width, sequence.Pinhole().height));
  FoundLens found{sequence.CalibrationInUse()};
  Preview preview(sequence, side_px, kMaxFramesSearched, stop);
  const std::vector<Frame> frames = FindTurningStretch(preview, kStretchFrames, sequence);
  if (frames.empty() || std::min(frames[0].grey.cols, frames[0].grey.rows) < kMinImageSide)
    return found;

  const Config config = LoadConfig(PresetFolder() / "internal/find-lens.yaml");
  for (int pass = 0; pass < kMaxPasses && !found.settled; ++pass) {
    const Rectifier rectifier(found.calibration, side_px, sequence.Mask());
    const std::optional<LensEstimate> refined = RefineLens(config, rectifier, frames, preview);
    if (!refined) break;
    const Calibration better = CombineLenses(found.calibration, rectifier.Pinhole(), *refined);
    if (!IsPlausible(better)) break;
    found = {better, ChangeOfRays(rectifier.Pinhole(), *refined) < kSettledChange};
  }
  return found;
}

}  // namespace flowslam
