#include "survey/lens_finder.h"

#include "flowslam/installation.h"
#include "matching/matching.h"
#include "survey/lens_algebra.h"
#include "survey/rough_lens.h"
#include "survey/turning_stretch.h"

namespace flowslam {
namespace {

constexpr double kVagueSigma = 0.04;

bool CanBeTracked(const std::vector<Frame>& frames) {
  return !frames.empty() && std::min(frames[0].grey.cols, frames[0].grey.rows) >= kMinImageSide;
}

bool IsPlausible(const Calibration& calibration) {
  const Camera& camera = calibration.camera;
  const double focal_in_sides = camera.fx / std::max(camera.width, camera.height);
  return focal_in_sides > 0.1 && focal_in_sides < 20 &&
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

int WorkingSidePx(const Sequence& sequence) {
  constexpr int kMaxSidePx = 560;
  return std::min(kMaxSidePx, sequence.MaxSidePx());
}

FoundLens SettleLens(const Calibration& start, int max_passes, const std::vector<Frame>& frames,
                     const Sequence& sequence, const Preview& preview) {
  // After a change of less than this, or than its own deviation, the next pass would gain little.
  constexpr double kSettledChange = 0.03;
  const Config config = LoadConfig(PresetFolder() / "internal/find-lens.yaml");
  FoundLens found{start};
  while (found.passes < max_passes) {
    const Rectifier rectifier(found.calibration, WorkingSidePx(sequence), sequence.Mask());
    const std::optional<LensEstimate> refined = RefineLens(config, rectifier, frames, preview);
    if (!refined) break;
    const Calibration better = CombineLenses(found.calibration, rectifier.Pinhole(), *refined);
    if (!IsPlausible(better)) break;
    const double focal_sigma = refined->focal.sigma / refined->camera.fx;
    const double change = ChangeOfRays(rectifier.Pinhole(), *refined);
    const double reach_px =
        std::hypot(refined->camera.width, refined->camera.height) / std::sqrt(12);
    const double centre_sigma =
        std::hypot(refined->centre[0].sigma, refined->centre[1].sigma) / reach_px;
    // The change is the difference of two estimates, and has the errors of both.
    const double change_sigma = std::hypot(focal_sigma, found.focal_sigma);
    found = {better, change < std::max(kSettledChange, change_sigma), focal_sigma,
             std::hypot(focal_sigma, centre_sigma, change), found.passes + 1};
    if (change < std::max(kSettledChange, focal_sigma)) break;
  }
  return found;
}

/// Why the lens could not be found, by what the corners showed.
FoundLens WithObstacle(FoundLens found, std::size_t frames, std::size_t pairs,
                       const RoughLens& rough) {
  constexpr std::size_t kLeastFrames = 5;
  constexpr double kLeastTurnRad = 0.1;
  constexpr double kLeastExplained = 0.7;
  using Words = std::pair<const char*, const char*>;
  std::tie(found.obstacle, found.remedy) =
      frames < kLeastFrames
          ? Words("the motion does not determine the lens, since the view hardly changes",
                  "use footage in which the camera turns while it moves")
      : pairs < kLeastFrames - 1
          ? Words(
                "the lens was not found, since too few corners can be followed from frame to frame",
                "use sharper footage with more texture and smaller steps")
      : rough.explained_share < kLeastExplained
          ? Words("no one lens explains the footage",
                  "use footage with no zoom, no digital stabilisation and less in it that moves")
      : rough.turn_rad < kLeastTurnRad
          ? Words("the motion does not determine the lens, since the camera hardly turns",
                  "use footage in which it turns while it moves")
          : Words("the camera turns, but tracking finds too little parallax there to tell the lens",
                  "use footage in which it also moves past near things");
  return found;
}

FoundLens FindLensIn(const std::vector<Frame>& frames, const Sequence& sequence,
                     const Preview& preview) {
  constexpr int kMaxPasses = 4;
  // A rough lens that is less certain than this is no better than a guess.
  constexpr double kUsefulSigma = 0.15;
  const Calibration& guess = sequence.CalibrationInUse();
  if (!CanBeTracked(frames)) return WithObstacle({guess}, frames.size(), 0, {});
  const std::vector<CornerPair> pairs = PairByCorners(frames, sequence.Mask());
  const RoughLens rough = FitRoughLens(pairs, frames[0].grey.size(), guess.camera);
  // From a focal length that is far too long, a turn looks slight, and the lens seems to matter
  // little. So a shorter one is the last to be tried.
  constexpr double kShorter = 0.7;
  std::vector starts{guess, guess};
  starts[1].camera.fx *= kShorter;
  starts[1].camera.fy *= kShorter;
  if (rough.focal_sigma < kUsefulSigma && IsPlausible(rough.calibration))
    starts = {rough.calibration, guess};

  FoundLens found = SettleLens(starts[0], kMaxPasses, frames, sequence, preview);
  if (found.passes == 0 && !starts[0].estimated)
    return WithObstacle({guess}, frames.size(), pairs.size(), rough);
  if (found.passes == 0 || found.focal_sigma > kVagueSigma) {
    const FoundLens again =
        SettleLens(starts[1], kMaxPasses - found.passes, frames, sequence, preview);
    if (found.passes == 0 || (again.settled && again.focal_sigma < found.focal_sigma / 2))
      found = again;
  }
  return found.passes > 0 ? found : WithObstacle({guess}, frames.size(), pairs.size(), rough);
}

}  // namespace

FoundLens FindLens(const Sequence& sequence, const std::atomic<int>* stop) {
  // These bound the time, to about that of 400 frames.
  constexpr int kStretchFrames = 60;
  constexpr int kMaxFramesSearched = 1500;
  Preview preview(sequence, WorkingSidePx(sequence), kMaxFramesSearched, stop);
  return FindLensIn(FindTurningStretch(preview, kStretchFrames, sequence), sequence, preview);
}

FoundLens FindLensAt(const Sequence& sequence, const std::vector<int>& positions,
                     const std::atomic<int>* stop) {
  Preview preview(sequence, WorkingSidePx(sequence), positions.back() + 1, stop);
  std::vector<Frame> frames;
  int last = -1;
  for (const int position : positions) {
    if (const auto frame = preview.Next(position - last)) frames.push_back(*frame);
    last = position;
  }
  // Most lenses that are checked are right, and one pass shows that.
  if (CanBeTracked(frames)) {
    FoundLens found = SettleLens(sequence.CalibrationInUse(), 1, frames, sequence, preview);
    if (found.settled && found.focal_sigma < kVagueSigma) return found;
  }
  return FindLensIn(frames, sequence, preview);
}

}  // namespace flowslam
