#include "frames/sequence.h"

#include <fmt/ranges.h>

#include <opencv2/imgproc.hpp>

#include "calibrations/calibration_file.h"
#include "flowslam/installation.h"
#include "frames/live_source.h"
#include "images/mask_file.h"
#include "lenses/lens_guess.h"

namespace flowslam {
namespace {

/// Photos are turned as most of their tags say, unless only another way fits the calibration.
Dataset WithOrientation(Dataset dataset, const InputOptions& options) {
  const std::vector<PhotoOrientation> orientations = PossibleOrientations(dataset.images);
  dataset.orientation = orientations.front();
  if (orientations.size() == 1 || dataset.calibration.empty()) return dataset;
  const Camera camera =
      ReadCalibration(dataset.calibration,
                      {dataset.camera_index, dataset.orientation.Turned(), options.lens_model})
          .camera;
  const bool is_wide = camera.width > 0 ? camera.width > camera.height : camera.cx > camera.cy;
  const auto fitting =
      std::find_if(orientations.begin(), orientations.end(), [&](const PhotoOrientation& each) {
        return (each.Turned().width > each.Turned().height) == is_wide;
      });
  if (fitting != orientations.end()) dataset.orientation = *fitting;
  return dataset;
}

/// A bag's CameraInfo wins over a file beside it, but not over what the user gives.
Dataset WithBag(Dataset dataset, const InputOptions& options, const BagOpener& open_bag) {
  if (dataset.layout != "ROS bag") return dataset;
  if (!open_bag) {
    throw InputError(fmt::format("{} is a ROS bag, which this program cannot read; {}",
                                 dataset.path.string(), HowToInstallPython("[ros]")));
  }
  dataset.bag = open_bag(dataset.path, options.topic);
  dataset.times_source = dataset.bag.times_source;
  if (!options.calib.empty() || options.fov_deg > 0) dataset.bag.camera_info.clear();
  if (!dataset.bag.camera_info.empty()) dataset.calibration.clear();
  return dataset;
}

std::optional<Calibration> GivenCalibration(const Dataset& dataset, CameraChoice choice) {
  if (!dataset.calibration.empty()) return ReadCalibration(dataset.calibration, choice);
  const Bag& bag = dataset.bag;
  if (bag.camera_info.empty()) return {};
  if (bag.rectified && choice.model == "auto") choice.model = "rectified";
  return ParseCalibration(bag.camera_info,
                          fmt::format("{} in {}", bag.camera_info_topic, dataset.path.string()),
                          choice);
}

std::optional<Camera> CalibratedCamera(const Dataset& dataset, const InputOptions& options,
                                       cv::Size stored) {
  if (options.projection == "equirectangular") return {};
  const auto given = GivenCalibration(dataset, {dataset.camera_index, stored, options.lens_model});
  if (!given) return {};
  // One that is to be rescaled is judged at the frames' size.
  const bool is_resized = options.rescale_calib && given->camera.width > 0;
  return is_resized ? Resized(given->camera, stored) : given->camera;
}

Calibration ChooseCalibration(const Dataset& dataset, const InputOptions& options,
                              const CameraView& view, double pixel_aspect) {
  if (view.Sphere() != nullptr) return view.Sphere()->Pinhole();
  const FrameShape frames{view.Size(), pixel_aspect};
  if (const auto given =
          GivenCalibration(dataset, {dataset.camera_index, frames.size, options.lens_model})) {
    const Resizing allowed = !options.rescale_calib  ? Resizing::kNone
                             : options.stretch_calib ? Resizing::kAnyShape
                                                     : Resizing::kSameShape;
    return FitToImage(*given, frames, allowed);
  }
  for (const Calibration& lens : dataset.published_lenses) {
    if (cv::Size(lens.camera.width, lens.camera.height) == frames.size) return lens;
  }
  if (options.fov_deg >= 1) return CalibrationFromFov(options.fov_deg, frames);
  if (options.find_lens) {
    return GuessLens(dataset.images.empty() ? "" : dataset.images.front(), frames);
  }
  throw InputError(
      fmt::format("{} has no calibration, and input.find_lens is off; turn it on, or pass --calib "
                  "FILE or --fov DEG",
                  dataset.path.string()));
}

[[noreturn]] void RefuseAsTooShort(const Dataset& dataset, int readable, bool is_truncated) {
  std::string more;
  for (const std::string& warning : dataset.warnings) more += ". " + warning;
  if (more.empty() && dataset.layout == "images" && dataset.images.empty())
    more = fmt::format(". The layouts of input are: {}", fmt::join(DatasetLayouts(), "; "));
  throw InputError(fmt::format(
      "{} has {} readable frames{}, but at least two are needed; check the path and --frames{}",
      dataset.path.string(), readable, is_truncated ? " and is truncated" : "", more));
}

}  // namespace

Sequence::Sequence(const Dataset& dataset, const InputOptions& options, const BagOpener& open_bag,
                   const std::atomic<int>* stop)
    : dataset_(WithBag(WithOrientation(dataset, options), options, open_bag)),
      range_(FrameRange::Parse(options.frames)),
      source_(dataset_.IsStream() ? OpenLiveFrames(dataset_, options, stop)
                                  : OpenStoredFrames(dataset_, range_)),
      ahead_(ReadAhead()),
      view_(options, dataset_, FirstReadable().image, source_->Notes(),
            CalibratedCamera(dataset_, options, FirstReadable().image.size())),
      max_side_px_(options.max_side_px),
      holds_lens_(!options.find_lens),
      calibration_(ChooseCalibration(dataset_, options, view_, source_->Notes().pixel_aspect)),
      mask_(ReadUsersMask(options.mask)),
      rectifier_(calibration_, max_side_px_, mask_) {
  if (dataset_.times_source.empty()) dataset_.times_source = source_->Notes().times_source;
  OpenOtherImages(options, open_bag);
  if (dataset_.IsLive()) ahead_.clear();  // It will be stale by the time that tracking starts.
}

void Sequence::OpenOtherImages(const InputOptions& options, const BagOpener& open_bag) {
  if (!options.depth.empty() && !options.right.empty())
    throw InputError("a run takes its depth from one source; leave out --depth or --right");
  if (dataset_.IsStream() &&
      (!options.depth.empty() || (!options.right.empty() && options.right != "half"))) {
    throw InputError(fmt::format(
        "{} is live, so no other images can be paired with its frames; use --right half, or give "
        "them to a Pipeline as readings",
        dataset_.path.string()));
  }
  if (!options.depth.empty()) depth_.emplace(options, dataset_, open_bag);
  if (!options.right.empty()) second_camera_.emplace(options, dataset_, calibration_, open_bag);
  // What is wrong with all of those images shows in the first, before anything is written.
  OtherImagesOf(view_.Cut(FirstReadable()));
}

/// It is drawn on what the user can see, which for a sphere is the whole picture.
cv::Mat1b Sequence::ReadUsersMask(const std::filesystem::path& file) const {
  if (file.empty()) return {};
  if (view_.Sphere() == nullptr) return ReadMask(file, view_.Size());
  return view_.Cut({.image = ReadMask(file, view_.StoredSize())}).image == 255;
}

Readings Sequence::OtherImagesOf(const RawFrame& frame) {
  Readings readings;
  if (depth_) readings.depth_m = depth_->For(frame, rectifier_);
  if (second_camera_)
    readings.second_camera = second_camera_->For(frame, calibration_, rectifier_.Pinhole());
  return readings;
}

void Sequence::DescribeImages(SensorLogs& logs) const {
  if (depth_) depth_->Describe(logs);
  if (second_camera_) second_camera_->Describe(logs);
  if (!depth_ && !OwnDepth(dataset_).empty()) logs.unused.emplace_back("depth");
  if (!second_camera_ && !OwnSecondCamera(dataset_).empty()) logs.unused.emplace_back("right");
}

std::string Sequence::DescribePicture() const {
  std::string parts = view_.Describe();
  if (of_one_field_ == 0) return parts;
  return fmt::format("{}{}one field of {} interlaced frames", parts, parts.empty() ? "" : "; ",
                     of_one_field_);
}

std::vector<std::string> Sequence::LateWarnings() const {
  std::vector<std::string> warnings = source_->Notes().warnings;
  for (const auto& [what, count] : {std::pair("depth image", without_depth_),
                                    {"image from the second camera", without_second_camera_}}) {
    if (count == 0) continue;
    warnings.push_back(
        fmt::format("{} of the {} frames have no readable {}, and are tracked without; check its "
                    "files and their times",
                    count, given_, what));
  }
  return warnings;
}

Camera Sequence::Pinhole() const {
  Camera camera = rectifier_.Pinhole();
  camera.is_guess = !IsCalibrated() && !calibration_.estimated;
  camera.is_held = holds_lens_;
  return camera;
}

bool Sequence::IsCalibrated() const {
  return !dataset_.calibration.empty() || !dataset_.bag.camera_info.empty() ||
         view_.Sphere() != nullptr ||
         std::any_of(dataset_.published_lenses.begin(), dataset_.published_lenses.end(),
                     [&](const Calibration& lens) { return lens.source == calibration_.source; });
}

std::vector<std::string> Sequence::Warnings() const {
  std::vector<std::string> warnings;
  for (const auto* part :
       {&dataset_.warnings, &dataset_.bag.warnings, &view_.Warnings(), &calibration_.warnings})
    std::ranges::copy(*part, std::back_inserter(warnings));
  return warnings;
}

void Sequence::SetCalibration(Calibration calibration) {
  calibration_ = std::move(calibration);
  rectifier_ = Rectifier(calibration_, max_side_px_, mask_);
}

void Sequence::LeaveOut(const cv::Mat1b& parts) {
  cv::Mat1b enlarged;
  cv::resize(parts, enlarged, view_.Size(), 0, 0, cv::INTER_NEAREST);
  if (mask_.empty()) mask_ = cv::Mat1b(view_.Size(), 255);
  mask_.setTo(0, enlarged);
  rectifier_ = Rectifier(calibration_, max_side_px_, mask_);
}

/// Reads up to the second readable frame, or the first that is live.
std::deque<RawFrame> Sequence::ReadAhead() {
  std::deque<RawFrame> ahead;
  for (int readable = 0; readable < (dataset_.IsLive() ? 1 : 2);) {
    std::optional<RawFrame> frame = source_->Next();
    if (!frame) RefuseAsTooShort(dataset_, readable, !source_->Notes().truncation.empty());
    readable += static_cast<int>(!frame->image.empty());
    ahead.push_back(std::move(*frame));
  }
  return ahead;
}

const RawFrame& Sequence::FirstReadable() const {
  return *std::ranges::find(ahead_, false,
                            [](const RawFrame& frame) { return frame.image.empty(); });
}

std::optional<InputFrame> Sequence::Next() {
  if (ahead_.empty()) {
    std::optional<RawFrame> next = source_->Next();
    if (!next) return {};
    ahead_.push_back(std::move(*next));
  }
  const cv::Size stored = ahead_.front().image.size();
  const RawFrame raw = view_.Cut(std::move(ahead_.front()));
  ahead_.pop_front();
  dropped_ = range_.CountWithin(raw.index + 1) - ++given_;

  InputFrame input{{}, raw.time, "", raw.arrival};
  if (raw.image.empty()) {
    input.problem = raw.name + " is missing, empty or unreadable";
  } else if (const cv::Size first = view_.StoredSize(); stored != first) {
    input.problem = fmt::format("{} is {}x{}, not {}x{} like the first frame", raw.name,
                                stored.width, stored.height, first.width, first.height);
  } else {
    of_one_field_ += static_cast<int>(raw.is_one_field);
    input.frame = rectifier_.Rectify(to_bytes_(raw.image));
    input.readings = OtherImagesOf(raw);
    without_depth_ += static_cast<int>(depth_ && input.readings.depth_m.empty());
    without_second_camera_ += static_cast<int>(second_camera_ && !input.readings.second_camera);
  }
  if (!dataset_.images.empty()) input.name = dataset_.images[raw.index].filename();
  input.frame.index = raw.index;
  input.frame.time_s = Seconds(raw.time);
  if (dataset_.time_unit.name == "calendar") input.frame.start_time_s = Seconds(dataset_.times[0]);
  return input;
}

}  // namespace flowslam
