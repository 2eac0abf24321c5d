#include "datasets/dataset.h"

#include <fmt/format.h>

#include <boost/algorithm/string/classification.hpp>
#include <boost/algorithm/string/split.hpp>

#include "datasets/layouts.h"
#include "text/url.h"

namespace flowslam {
namespace {

/// A URL as it is, or the absolute path of what exists.
std::filesystem::path LocateInput(const std::filesystem::path& given) {
  if (!UrlScheme(given).empty()) return given;
  if (std::error_code error; !std::filesystem::exists(given, error)) {
    throw InputError(fmt::format("{} does not exist; {}", given.string(),
                                 given.string().starts_with("/dev/v")
                                     ? "plug the camera in, and look for its name in /dev/video*"
                                     : "name a video or a folder of frames"));
  }
  const std::filesystem::path path = std::filesystem::absolute(given).lexically_normal();
  return path.has_filename() ? path : path.parent_path();
}

Dataset WithOptions(Dataset dataset, const InputOptions& options) {
  if (!options.calib.empty() || options.fov_deg > 0) {
    dataset.calibration = options.calib;
    dataset.published_lenses.clear();
  }
  if (!options.truth.empty()) dataset.truth = options.truth;
  dataset.half = options.half != "auto" ? options.half : options.right == "half" ? "left" : "";
  if (dataset.half == "whole") dataset.half.clear();
  if (dataset.half.empty() && options.right == "half")
    throw InputError("--right half needs frames of two halves; leave input.half=whole out");
  if (dataset.half == "right" || dataset.half == "bottom") dataset.camera_index = 1;
  return dataset;
}

}  // namespace

FrameRange FrameRange::Parse(const std::string& text) {
  FrameRange range;
  if (text.empty()) return range;
  std::vector<std::string> parts;
  boost::split(parts, text, boost::is_any_of(":"));
  bool valid = parts.size() == 2 || parts.size() == 3;
  for (std::size_t i = 0; valid && i < parts.size(); ++i) {
    valid = parts[i].size() < 10 && parts[i].find_first_not_of("0123456789") == std::string::npos;
    if (valid && !parts[i].empty()) {
      *std::array{&range.first, &range.end, &range.step}[i] = std::stoi(parts[i]);
    }
  }
  if (valid && range.step > 0) return range;
  throw InputError(fmt::format(
      "--frames {:.40}: not a range; write FIRST:END or FIRST:END:STEP, as in 0:500:2", text));
}

Dataset FindDataset(const InputOptions& options) {
  if (options.path.empty()) throw InputError("no input; name a video or a folder of frames");
  Dataset dataset = RecogniseLayout(LocateInput(options.path), options);
  if (!options.topic.empty() && dataset.layout != "ROS bag") {
    throw InputError(fmt::format("--topic is for a ROS bag, and {} is none; leave it out",
                                 dataset.path.string()));
  }
  if (!options.chapters.empty() && dataset.recording.chapters.size() < 2) {
    throw InputError(
        fmt::format("only a video can be followed by further files, and {} is none; name one input",
                    dataset.path.string()));
  }
  return WithOptions(dataset, options);
}

Dataset DatasetOfTopics(const InputOptions& options) {
  return WithOptions({"ROS bag", "ROS"}, options);
}

ScoreOptions ScoreOptionsFor(const InputOptions& options, const Dataset& dataset,
                             const std::string& alignment) {
  return {.alignment = alignment,
          .time_offset_s = -options.truth_time_offset_s,
          .truth_frame = options.truth_frame,
          .truth = {options.truth_time_unit, options.truth_quaternion, "input.truth_time_unit"},
          .camera = RunCamera{dataset.camera_index, dataset.path, dataset.calibration}};
}

std::string CheckTruth(const InputOptions& options, const Dataset& dataset) {
  try {
    if (!dataset.truth.empty())
      ReadTrajectory(dataset.truth, ScoreOptionsFor(options, dataset, "").truth);
  } catch (const InputError& error) {
    if (!options.truth.empty()) throw;
    return fmt::format("the run is not scored, since the truth beside its frames is unreadable: {}",
                       error.what());
  }
  return "";
}

}  // namespace flowslam
