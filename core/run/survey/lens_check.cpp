#include "survey/lens_check.h"

#include <fmt/format.h>

#include "survey/lens_algebra.h"
#include "survey/lens_finder.h"
#include "survey/preview.h"

namespace flowslam {
namespace {

bool RefinerConfirmsLens(const FinalResult& result, const Camera& pinhole) {
  // If the motion determined less of the focal length than this, the Refiner's prior and robust
  // loss can hold it near a wrong lens.
  constexpr double kLeastDetermined = 0.65;
  // The Refiner changes the rays of a good calibration by about half of this share.
  constexpr double kMostChange = 0.03;
  return result.lens && result.lens->focal.determined > kLeastDetermined &&
         ChangeOfRays(pinhole, *result.lens) < kMostChange;
}

/// The places of the consecutive frames with parallax over which the run turned furthest. Empty if
/// it never turned enough to show the lens.
std::vector<int> SharpestTurn(const RunLog& log) {
  constexpr std::size_t kFrames = 30;
  constexpr double kLeastTurnRad = 0.25;
  std::vector<int> tracked{0};
  for (int i = 0; i < std::ssize(log.frames); ++i) {
    if (log.frames[i].status == FrameStatus::kTracked) tracked.push_back(i);
  }
  const auto turn_rad = [&](int from, int to) {
    const auto& poses = log.result.world_from_camera;
    return VectorFromRotation(poses[from].linear().transpose() * poses[to].linear()).norm();
  };
  const std::size_t count = std::min(kFrames, tracked.size());
  std::span<const int> best;
  double best_rad = kLeastTurnRad;
  for (std::size_t first = 0; first + count <= tracked.size(); ++first) {
    const std::span<const int> stretch = std::span(tracked).subspan(first, count);
    for (const int position : stretch.subspan(1)) {
      if (const double rad = turn_rad(stretch.front(), position); rad > best_rad) {
        best = stretch;
        best_rad = rad;
      }
    }
  }
  return {best.begin(), best.end()};
}

}  // namespace

std::string CheckGivenLens(const Sequence& sequence, const RunLog& log,
                           const std::atomic<int>* stop) {
  // Two lenses that differ by this share contradict each other. A lens found from footage errs by
  // about half of it, and by more where the motion leaves it vague.
  constexpr double kContradiction = 0.06;
  if (!CanPreview(sequence) || RefinerConfirmsLens(log.result, sequence.Pinhole())) return "";
  const std::vector<int> turn = SharpestTurn(log);
  if (turn.empty()) return "";
  const Calibration& given = sequence.CalibrationInUse();
  const FoundLens found = FindLensAt(sequence, turn, stop);
  if (Disagreement(given, found.calibration) < std::hypot(kContradiction, 2 * found.ray_sigma))
    return "";
  const Camera& camera = found.calibration.camera;
  return fmt::format(
      "the footage contradicts the lens from {}: it shows {}a focal length of {:.1f}, not {:.1f}, "
      "with the centre at ({:.1f}, {:.1f}), k1 {:.3f} and k2 {:.3f}; check the calibration, or "
      "pass --fov {:.1f} to have the lens found",
      given.source, found.calibration.lens == Lens::kEquidistant ? "a fisheye with " : "",
      camera.fx, given.camera.fx, camera.cx, camera.cy, found.calibration.distortion[0],
      found.calibration.distortion[1], std::min(found.calibration.FieldOfViewDeg(), 120.0));
}

}  // namespace flowslam
