#include "core/input/dataset.h"

#include <fmt/core.h>

#include <boost/algorithm/string/classification.hpp>
#include <boost/algorithm/string/split.hpp>

#include "flowslam/files.h"

namespace flowslam {
namespace {

namespace fs = std::filesystem;

fs::path FirstExisting(const fs::path& folder, std::initializer_list<fs::path> names) {
  for (const fs::path& name : names) {
    if (std::error_code error; fs::exists(folder / name, error)) {
      return (folder / name).lexically_normal();
    }
  }
  return {};
}

std::vector<fs::path> ListImages(const fs::path& folder, const fs::path& mask) {
  std::vector<fs::path> images = ListFiles(
      folder, {".png", ".jpg", ".jpeg", ".bmp", ".tif", ".tiff", ".pgm", ".ppm", ".webp"});
  if (!mask.empty()) {
    std::erase_if(images, [&](const fs::path& image) {
      std::error_code error;
      return fs::equivalent(image, mask, error);
    });
  }
  // Among numbered frames, a picture with no number in its name is a stray.
  const auto unnumbered = [](const fs::path& image) {
    return image.stem().string().find_first_of("0123456789") == std::string::npos;
  };
  if (2 * std::count_if(images.begin(), images.end(), unnumbered) < std::ssize(images)) {
    std::erase_if(images, unnumbered);
  }
  return images;
}

void AddTime(Dataset& dataset, const TextRow& row) {
  dataset.times.push_back(TimestampAt(row, 0));
  if (dataset.times.size() < 2 || dataset.times.back() >= dataset.times.rbegin()[1]) return;
  throw InputError(fmt::format("{}: time runs backwards, to {}; sort the rows, or correct this one",
                               row.where, row.fields[0]));
}

/// Rows of `time file`, as in TUM's rgb.txt and EuRoC's data.csv.
void ReadImageList(Dataset& dataset, const fs::path& list, const fs::path& folder) {
  for (const TextRow& row : ReadTable(list)) {
    if (row.fields.size() < 2) {
      throw InputError(row.where +
                       ": the row must hold a time and a file name; complete or remove it");
    }
    AddTime(dataset, row);
    std::string name = row.fields[1];
    for (std::size_t i = 2; i < row.fields.size(); ++i) name += " " + row.fields[i];
    std::replace(name.begin(), name.end(), '\\', '/');
    dataset.images.push_back(folder / name);
  }
}

void ReadTimes(Dataset& dataset, const fs::path& file) {
  for (const TextRow& row : ReadTable(file)) {
    if (row.fields.size() != 1) {
      throw InputError(
          fmt::format("{}: {} values in a row; give one time a row, with a decimal point and not a "
                      "decimal comma",
                      row.where, row.fields.size()));
    }
    AddTime(dataset, row);
  }
  if (dataset.times.size() == dataset.images.size()) return;
  throw InputError(
      fmt::format("{} has {} times for {} frames; give one for each, or remove the file",
                  file.string(), dataset.times.size(), dataset.images.size()));
}

/// Names are times if they have decimals or are as large as a date. Others only count.
void TimesFromNames(Dataset& dataset, double fps) {
  std::vector<std::pair<Nanoseconds, fs::path>> stamped;
  for (const fs::path& image : dataset.images) {
    const std::string stem = image.stem().string();
    const auto time = ParseTimestamp(stem);
    if (time && (stem.find('.') != std::string::npos || Seconds(*time) > 1e8)) {
      stamped.emplace_back(*time, image);
    }
  }
  const bool named_by_time = stamped.size() == dataset.images.size();
  std::sort(stamped.begin(), stamped.end());
  for (std::size_t i = 0; i < dataset.images.size(); ++i) {
    dataset.times.push_back(named_by_time ? stamped[i].first
                                          : std::llround(static_cast<double>(i) * 1e9 / fps));
    if (named_by_time) dataset.images[i] = stamped[i].second;
  }
}

/// Returns the folder that holds the dataset's other files.
fs::path FindImages(Dataset& dataset, const InputOptions& options) {
  const fs::path& path = dataset.path;
  if (const fs::path list =
          FirstExisting(path, {"mav0/cam0/data.csv", "cam0/data.csv", "data.csv"});
      !list.empty() && fs::is_directory(list.parent_path() / "data")) {
    dataset.layout = "EuRoC";
    ReadImageList(dataset, list, list.parent_path() / "data");
    return list.parent_path();
  }
  if (fs::exists(path / "rgb.txt")) {
    dataset.layout = "TUM";
    ReadImageList(dataset, path / "rgb.txt", path);
    return path;
  }
  const fs::path inner =
      FirstExisting(path, {"image_0", "image_2", "image_1", "image_3", "image_00/data",
                           "image_02/data", "images", "rgb", "frames"});
  const fs::path folder = inner.empty() ? path : inner;
  const std::string name = (folder.filename() == "data" ? folder.parent_path() : folder).filename();
  const bool kitti = name.starts_with("image_") && name.back() >= '0' && name.back() <= '3';
  dataset.layout = kitti ? "KITTI" : "images";
  dataset.camera_index = kitti ? name.back() - '0' : 0;
  dataset.images = ListImages(folder, options.mask);

  fs::path root =
      inner.empty() && (kitti || name == "images" || name == "rgb") ? path.parent_path() : path;
  if (const fs::path times = FirstExisting(root, {"times.txt"});
      !times.empty() && !dataset.images.empty()) {
    ReadTimes(dataset, times);
  } else {
    TimesFromNames(dataset, options.fps);
  }
  return root;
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
  if (std::error_code error; !fs::exists(options.path, error)) {
    throw InputError(fmt::format("{} does not exist; name a video or a folder of frames",
                                 options.path.string()));
  }
  Dataset dataset{"video", fs::absolute(options.path).lexically_normal()};
  if (!dataset.path.has_filename()) dataset.path = dataset.path.parent_path();
  const bool is_video = !fs::is_directory(dataset.path);
  const fs::path root = is_video ? dataset.path.parent_path() : FindImages(dataset, options);

  dataset.calibration = FirstExisting(
      root, {"calib.txt", "sensor.yaml", "camera.yaml", "calib.yaml", "calibration.yaml",
             "camchain.yaml", "cameras.txt", "calib_cam_to_cam.txt"});
  if (dataset.layout == "KITTI") {
    if (dataset.calibration.empty()) {
      dataset.calibration = FirstExisting(root, {"../calib_cam_to_cam.txt"});
    }
    dataset.truth = FirstExisting(root, {"../../poses/" + root.filename().string() + ".txt"});
  }
  if (dataset.layout == "EuRoC") {
    dataset.truth = FirstExisting(root, {"../state_groundtruth_estimate0/data.csv"});
  }
  if (dataset.truth.empty() && !is_video) {
    dataset.truth = FirstExisting(root, {"groundtruth.txt", "poses.txt"});
  }
  if (!options.calib.empty() || options.fov_deg > 0) dataset.calibration = options.calib;
  if (!options.truth.empty()) dataset.truth = options.truth;
  return dataset;
}

}  // namespace flowslam
