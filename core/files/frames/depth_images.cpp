#include "frames/depth_images.h"

#include <fmt/format.h>

#include "datasets/wanted_sensor.h"
#include "flowslam/files.h"
#include "images/ros_image.h"
#include "yaml/yaml_tree.h"

namespace flowslam {
namespace {

/// The settings of ORB-SLAM and of stella_vslam give the steps in a metre.
std::optional<double> UnitOfCalibration(const std::filesystem::path& file) {
  if (Extension(file) != ".yaml" && Extension(file) != ".yml") return {};
  const YamlNode document = ReadYaml(file);
  const YamlNode* section = document.Find("Preprocessing");
  for (const char* key : {"DepthMapFactor", "RGBD.DepthMapFactor", "depthmap_factor"}) {
    const YamlNode* steps = (section != nullptr ? *section : document).Find(key);
    // 1 is for floats.
    if (steps != nullptr && steps->Number() > 1) return 1 / steps->Number();
  }
  return {};
}

std::optional<double> UnitOfDataset(const Dataset& dataset, const std::filesystem::path& source) {
  if (const std::optional<double> unit_m = UnitOfCalibration(dataset.calibration)) return unit_m;
  if (dataset.layout == "TUM") return 1.0 / 5000;
  if (dataset.layout.starts_with("KITTI") && source.filename() != "sensor_depth") return 1.0 / 256;
  return {};
}

}  // namespace

std::filesystem::path OwnDepth(const Dataset& dataset) {
  return dataset.bag.depth_topics.empty() ? dataset.depth_images : dataset.path;
}

DepthImages::DepthImages(const InputOptions& options, const Dataset& dataset,
                         const BagOpener& open_bag)
    : given_unit_m_(options.depth_unit_m) {
  const WantedSensor wanted{"--depth", "depth images", options.depth, OwnDepth(dataset),
                            dataset.bag.depth_topics};
  if (const std::optional<std::string> topic = wanted.Topic(dataset)) {
    source_ = *topic;
    images_ = PairMessages(open_bag(dataset.path, *topic), DecodeRosDepth);
  } else {
    source_ = wanted.Source(dataset);
    images_ = PairFiles(source_, wanted.flag, dataset, options);
    datasets_unit_m_ = UnitOfDataset(dataset, (std::filesystem::path(source_) / "").parent_path());
  }
}

cv::Mat1f DepthImages::For(const RawFrame& frame, const Rectifier& rectifier) {
  constexpr double kOtherShape = 0.02;
  const cv::Mat stored = images_(frame);
  if (stored.empty()) return {};
  if (stored.channels() != 1 || stored.elemSize() == 1) {
    throw InputError(fmt::format(
        "--depth {}: the image for frame {} has {} channels of {} bits, so it is a picture and no "
        "depth; give the sensor's own, with one channel of 16 bits or of floats",
        source_, frame.index, stored.channels(), 8 * stored.elemSize1()));
  }
  if (std::abs(stored.size().aspectRatio() / frame.image.size().aspectRatio() - 1) > kOtherShape) {
    throw InputError(fmt::format(
        "--depth {}: the image for frame {} is {}x{}, so it is not registered to a frame of {}x{}; "
        "use the depth that the camera's driver has aligned to this picture",
        source_, frame.index, stored.cols, stored.rows, frame.image.cols, frame.image.rows));
  }
  const bool is_float = stored.depth() == CV_32F || stored.depth() == CV_64F;
  unit_m_ = given_unit_m_ > 0 ? given_unit_m_ : is_float ? 1 : datasets_unit_m_.value_or(0.001);
  cv::Mat1f depth_m;
  stored.convertTo(depth_m, CV_32F, unit_m_);
  return rectifier.RectifyDepth(depth_m);
}

void DepthImages::Describe(SensorLogs& logs) const {
  logs.depth_source = source_;
  logs.depth_unit_m = unit_m_;
  if (given_unit_m_ == 0 || !datasets_unit_m_ ||
      std::abs(given_unit_m_ / *datasets_unit_m_ - 1) < 0.1)
    return;
  logs.warnings.push_back(fmt::format(
      "--depth-unit is {:g} m, but a dataset like this has {:g} m; no picture can show which is "
      "right, so check one length that you know",
      given_unit_m_, *datasets_unit_m_));
}

}  // namespace flowslam
