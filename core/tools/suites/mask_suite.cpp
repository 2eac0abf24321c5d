#include "contracts/mask.h"
#include "suites/suites.h"

namespace flowslam {
namespace {

Trial OrdinaryMask(Stages& stages, const Clip& clip) {
  Trial trial{{}, {{"masked (%)", 0}}};
  for (const Frame& frame : clip.frames) {
    const cv::Mat1b mask = Timed(trial.milliseconds, [&] {
      return checked::Mask(stages, {frame, clip.scene.camera}).mask;
    });
    trial.Record(mask);
    if (!mask.empty())
      trial.errors[0].second +=
          100.0 * cv::countNonZero(mask == 0) / static_cast<double>(mask.total()) / kSuiteFrames;
  }
  trial.milliseconds /= kSuiteFrames;
  return trial;
}

/// A covered lens, a white frame in colour, and a frame that is masked whole already.
void DegeneratePictures(Stages& stages, const Clip& clip) {
  const cv::Size size = clip.frames[0].grey.size();
  const cv::Mat1b black = cv::Mat1b::zeros(size);
  for (const Frame& frame : {Frame{0, 0, black},
                             {1, 0.1, cv::Mat1b(size, 255), cv::Mat3b(size, cv::Vec3b::all(255))},
                             {2, 0.2, clip.frames[2].grey, {}, black}})
    checked::Mask(stages, {frame, clip.scene.camera});
}

}  // namespace

Suite SuiteOf(const Kind<Masker>& /*kind*/) { return {OrdinaryMask, DegeneratePictures}; }

}  // namespace flowslam
