#include "survey/lens_finder.h"

#include "flowslam/installation.h"
#include "matching/matching.h"
#include "survey/lens_algebra.h"
#include "survey/turning_stretch.h"

namespace flowslam {
namespace {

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

int WorkingSidePx(const Sequence& sequence) {
  constexpr int kMaxSidePx = 560;
  return std::min(kMaxSidePx, std::max(sequence.Pinhole().width, sequence.Pinhole().height));
}

FoundLens SettleLens(const Calibration& start, int max_passes, const std::vector<Frame>& frames,
                     const Sequence& sequence, const Preview& preview) {
  // After a change of less than this, or than its own deviation, the next pass would gain little.
  constexpr double kSettledChange = 0.03;
  const Config config = LoadConfig(PresetFolder() / "internal/find-lens.yaml");
  FoundLens found{start};
  while (found.passes < max_passes && !found.settled) {
    const Rectifier rectifier(found.calibration, WorkingSidePx(sequence), sequence.Mask());
    const std::optional<LensEstimate> refined = RefineLens(config, rectifier, frames, preview);
    if (!refined) break;
    const Calibration better = CombineLenses(found.calibration, rectifier.Pinhole(), *refined);
    if (!IsPlausible(better)) break;
    const double focal_sigma = refined->focal.sigma / refined->camera.fx;
    found = {better,
             ChangeOfRays(rectifier.Pinhole(), *refined) < std::max(kSettledChange, focal_sigma),
             focal_sigma, found.passes + 1};
  }
  return found;
}

FoundLens FindLensIn(const std::vector<Frame>& frames, const Sequence& sequence,
                     const Preview& preview) {
  constexpr int kMaxPasses = 4;
  Calibration start = sequence.CalibrationInUse();
  if (frames.empty() || std::min(frames[0].grey.cols, frames[0].grey.rows) < kMinImageSide) {
    return {start};
  }
  FoundLens found = SettleLens(start, kMaxPasses, frames, sequence, preview);

  // From a focal length that is far too long, a turn looks slight, and the lens seems to matter
  // little. So a vague result is tried again from a shorter one.
  constexpr double kVagueSigma = 0.04;
  constexpr double kShorter = 0.7;
  if (found.focal_sigma < kVagueSigma) return found;
  start.camera.fx *= kShorter;
  start.camera.fy *= kShorter;
  const FoundLens again = SettleLens(start, kMaxPasses - found.passes, frames, sequence, preview);
  return again.settled && again.focal_sigma < found.focal_sigma / 2 ? again : found;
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
  return FindLensIn(frames, sequence, preview);
}

}  // namespace flowslam
