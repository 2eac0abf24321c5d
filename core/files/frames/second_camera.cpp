#include "frames/second_camera.h"

#include <fmt/format.h>

#include "calibrations/calibration_file.h"
#include "datasets/wanted_sensor.h"
#include "flowslam/files.h"
#include "images/ros_image.h"
#include "rigs/rig_file.h"

namespace flowslam {

namespace fs = std::filesystem;

namespace {

RigText TextOfFile(const fs::path& file) { return {ReadText(file, kMaxYamlBytes), file}; }

RigText TextOfBag(const Bag& bag) { return {bag.camera_info, bag.camera_info_topic}; }

/// A folder such as cam1 or image_03 has its camera's number at its end.
int IndexOfCamera(fs::path folder, int otherwise) {
  while (folder.has_relative_path() && (!folder.has_filename() || folder.stem() == "data"))
    folder = folder.parent_path();
  const std::string name = folder.filename();
  const bool is_numbered = (name.starts_with("cam") || name.starts_with("image_")) &&
                           std::isdigit(static_cast<unsigned char>(name.back())) != 0;
  return is_numbered ? name.back() - '0' : otherwise;
}

}  // namespace

fs::path OwnSecondCamera(const Dataset& dataset) {
  return dataset.bag.camera_topics.empty() ? dataset.second_camera : dataset.path;
}

SecondCamera::SecondCamera(const InputOptions& options, const Dataset& dataset,
                           const Calibration& lens, const BagOpener& open_bag)
    : options_(options), index_(dataset.camera_index ^ 1), lens_model_(options.lens_model) {
  if (!options.right_calib.empty()) calibrations_.push_back(TextOfFile(options.right_calib));
  OpenImages(dataset, open_bag);
  const RigText first =
      dataset.calibration.empty() ? TextOfBag(dataset.bag) : TextOfFile(dataset.calibration);
  if (!first.text.empty()) calibrations_.push_back(first);
  // KITTI's file has both the raw cameras and the rectified ones.
  const bool is_rectified =
      lens_model_ == "rectified" || (lens.format.starts_with("KITTI") && lens.distortion.empty());
  Place(dataset, {first, dataset.camera_index}, is_rectified);
}

void SecondCamera::OpenImages(const Dataset& dataset, const BagOpener& open_bag) {
  if (options_.right == "half") {
    source_ = "the other half of each frame";
    images_ = [](const RawFrame& frame) { return frame.other_half; };
    return;
  }
  const WantedSensor wanted{"--right", "second camera", options_.right, OwnSecondCamera(dataset),
                            dataset.bag.camera_topics};
  if (const std::optional<std::string> topic = wanted.Topic(dataset)) {
    const Bag bag = open_bag(dataset.path, source_ = *topic);
    images_ = PairMessages(bag, DecodeRosImage);
    if (!bag.camera_info.empty() && options_.calib.empty()) calibrations_.push_back(TextOfBag(bag));
    if (bag.rectified && lens_model_ == "auto") lens_model_ = "rectified";
    return;
  }
  const fs::path source = wanted.Source(dataset);
  source_ = source;
  const bool is_video =
      fs::is_regular_file(source) && Extension(source) != ".txt" && Extension(source) != ".csv";
  images_ = is_video ? PairVideo({{source}, options_.fps, options_.deinterlace})
                     : PairFiles(source, wanted.flag, dataset, options_);
  index_ = IndexOfCamera(source, index_);
  for (const fs::path& file : {source / "sensor.yaml", source / "../sensor.yaml"}) {
    if (options_.calib.empty() && fs::is_regular_file(file))
      calibrations_.push_back(TextOfFile(file));
  }
}

void SecondCamera::Place(const Dataset& dataset, const RigCamera& first, bool is_rectified) {
  // A longer one is most likely in millimetres.
  constexpr double kLongestBaselineM = 5;
  for (const RigText& calibration : calibrations_) {
    if (options_.baseline_m > 0) break;
    const std::optional<Eigen::Isometry3d> pose =
        ReadRig(first, {calibration, index_}, is_rectified);
    if (!pose) continue;
    second_from_camera_ = *pose;
    rig_source_ = calibration.source;
    if (pose->translation().norm() < kLongestBaselineM) return;
    throw InputError(fmt::format(
        "{} puts the second camera {:.4g} m from the first; give its translation in metres, or for "
        "a rectified pair set input.baseline_m",
        rig_source_, pose->translation().norm()));
  }
  const double baseline_m =
      options_.baseline_m > 0 ? options_.baseline_m : dataset.published_baseline_m;
  if (baseline_m == 0) {
    throw InputError(fmt::format(
        "--right {}: no calibration says where that camera is; pass the pair's with --right-calib, "
        "or for a rectified pair set input.baseline_m",
        source_));
  }
  const double side = dataset.half == "right" || dataset.half == "bottom" ? 1 : -1;
  second_from_camera_ = MakePose(Eigen::Matrix3d::Identity(), {side * baseline_m, 0, 0});
  rig_source_ = options_.baseline_m > 0 ? "input.baseline_m" : "the dataset's manual";
}

/// A file of extrinsics has no lens. With none at all, the second camera has the first one's.
Calibration SecondCamera::LensFor(cv::Size size, const Calibration& first_lens) const {
  for (const auto& [text, source] : calibrations_) {
    if (IsExtrinsicsAlone({text, source})) continue;
    return FitToImage(ParseCalibration(text, source, {index_, size, lens_model_}), {size},
                      options_.rescale_calib ? Resizing::kSameShape : Resizing::kNone);
  }
  return FitToImage(first_lens, {size}, Resizing::kNone);
}

std::optional<Frame> SecondCamera::For(const RawFrame& frame, const Calibration& first_lens,
                                       const Camera& pinhole) {
  const cv::Mat image = images_(frame);
  if (image.empty() || (rectifier_ && image.size() != size_)) return {};
  if (!rectifier_ || !rectifier_->Pinhole().SeesSameRays(pinhole)) {
    size_ = image.size();
    rectifier_.emplace(LensFor(size_, first_lens), options_.max_side_px, cv::Mat1b(), pinhole);
  }
  return rectifier_->Rectify(to_bytes_(image));
}

void SecondCamera::Describe(SensorLogs& logs) const {
  logs.right_source = source_;
  logs.right_calibration_source = rig_source_;
  logs.second_from_camera = second_from_camera_;
}

}  // namespace flowslam
