#include "survey/survey.h"

#include <fmt/format.h>

#include <opencv2/imgproc.hpp>

#include "survey/fixed_parts.h"
#include "survey/lens_finder.h"

namespace flowslam {
namespace {

cv::Mat3b DrawInRed(const FixedParts& fixed) {
  cv::Mat3b picture;
  cv::cvtColor(fixed.frame, picture, cv::COLOR_GRAY2BGR);
  cv::Mat(picture * 0.6 + cv::Scalar(0, 0, 110)).copyTo(picture, fixed.parts);
  return picture;
}

void LeaveOutFixedParts(Sequence& sequence, const std::atomic<int>* stop, Survey& survey) {
  constexpr int kMaxSidePx = 640;
  constexpr int kMaxFramesRead = 600;
  Preview preview(sequence, kMaxSidePx, kMaxFramesRead, stop);
  const FixedParts fixed = FindFixedParts(preview);
  if (fixed.parts.empty()) return;
  sequence.LeaveOut(fixed.parts);
  survey.left_out_share = cv::countNonZero(fixed.parts) / static_cast<double>(fixed.parts.total());
  survey.left_out_picture = DrawInRed(fixed);
}

std::string DoubtOf(const FoundLens& found) {
  if (found.settled) return "";
  if (found.calibration.estimated) {
    return "the lens did not settle, so it may be wrong; pass the run's field of view as --fov and "
           "run again, or calibrate the camera";
  }
  return fmt::format(
      "{}. The lens from {} is kept, and the path is only as right as that; {}, or pass --calib",
      found.obstacle, found.calibration.source, found.remedy);
}

}  // namespace

bool SeeksLens(const InputOptions& options, const Sequence& sequence) {
  return options.find_lens && !sequence.IsCalibrated();
}

Survey SurveyFootage(const InputOptions& options, Sequence& sequence,
                     const std::atomic<int>* stop) {
  Survey survey;
  const bool can_preview = CanPreview(sequence);
  if (options.find_fixed_parts && can_preview) LeaveOutFixedParts(sequence, stop, survey);
  if (!SeeksLens(options, sequence)) return survey;
  if (!can_preview) {
    survey.lens_doubt = fmt::format(
        "the lens is not sought in an input that cannot be read twice, so the one from {} is kept, "
        "and the path is only as right as that; pass --calib, such as the camera.yaml of a run on "
        "a recording",
        sequence.CalibrationInUse().source);
    return survey;
  }
  const FoundLens found = FindLens(sequence, stop);
  sequence.SetCalibration(found.calibration);
  if (stop == nullptr || *stop == 0) survey.lens_doubt = DoubtOf(found);
  return survey;
}

}  // namespace flowslam
