#include "datasets/layouts.h"

#include <fmt/format.h>

#include <fstream>
#include <sstream>

#include "datasets/camera_device.h"
#include "datasets/folder_contents.h"
#include "datasets/frame_list.h"
#include "flowslam/files.h"
#include "text/file_format.h"
#include "text/url.h"

namespace flowslam {

namespace fs = std::filesystem;

namespace {

fs::path FirstExisting(const fs::path& folder, std::initializer_list<fs::path> names) {
  for (const fs::path& name : names) {
    fs::path path = (folder / name).lexically_normal();
    if (std::error_code error; fs::exists(path, error)) return path;
  }
  return {};
}

/// The camera's folder that the user named, or else the first of these that the dataset has.
fs::path CameraFolder(fs::path path, std::initializer_list<fs::path> names) {
  if (fs::path inner = FirstExisting(path, names); !inner.empty()) return inner;
  if (path.filename() == "data") path = path.parent_path();
  const bool named = std::any_of(names.begin(), names.end(),
                                 [&](const fs::path& name) { return name == path.filename(); });
  return named ? path : fs::path();
}

int LastDigit(const fs::path& folder) {
  const char last = folder.string().back();
  return last >= '0' && last <= '9' ? last - '0' : 0;
}

/// Fills in the calibration, the truth and the logs that any layout may have, if it has none of its
/// own.
void FindCommonFiles(const fs::path& root, Dataset& dataset) {
  if (fs::path found =
          FirstExisting(root, {"calib.txt", "sensor.yaml", "camera.yaml", "calib.yaml",
                               "calibration.yaml", "camchain.yaml", "cameras.txt",
                               "calib_cam_to_cam.txt", "camera.txt", "transforms.json"});
      !found.empty()) {
    dataset.calibration = std::move(found);
  }
  if (dataset.truth.empty()) dataset.truth = FirstExisting(root, {"groundtruth.txt", "poses.txt"});
  if (dataset.imu_log.empty())
    dataset.imu_log = FirstExisting(root, {"imu.csv", "imu.txt", "oxts"});
  dataset.imu_calibration = FirstExisting(root, {"imu.yaml", "camchain-imucam.yaml"});
  dataset.gps_log = FirstExisting(root, {"gps.csv", "gps.gpx", "oxts"});
  dataset.depth_images = FirstExisting(root, {"sensor_depth", "depth.txt", "depth"});
}

/// Rigs number their cameras in pairs, or name them by their sides.
fs::path OtherOfPair(const fs::path& camera) {
  std::string name = camera.filename();
  if (const std::size_t left = name.find("left"); left != std::string::npos) {
    name.replace(left, 4, "right");
  } else if (const std::size_t front = name.find("lcam"); front != std::string::npos) {
    name[front] = 'r';
  } else if (name.starts_with("cam") || name.starts_with("image_")) {
    name.back() = static_cast<char>('0' + (LastDigit(camera) ^ 1));
  } else {
    return {};
  }
  return FirstExisting(camera.parent_path(), {name});
}

bool StartsWith(const fs::path& file, std::string_view start) {
  if (std::error_code error; !fs::is_regular_file(file, error)) return false;
  std::string bytes(start.size(), '\0');
  std::ifstream(file, std::ios::binary).read(bytes.data(), std::ssize(bytes));
  return bytes == start;
}

// Each of these returns whether the dataset has its layout, and if so fills it in.

bool FindStream(const InputOptions& /*options*/, Dataset& dataset) {
  if (UrlScheme(dataset.path).empty()) return false;
  dataset.url = dataset.path;
  dataset.path = WithoutPassword(dataset.url);
  return true;
}

bool FindCamera(const InputOptions& /*options*/, Dataset& dataset) {
  return IsCameraDevice(dataset.path);
}

/// As `ros2 bag record --compression-mode file` leaves it.
bool IsPackedBag(const fs::path& file) {
  return Extension(file) == ".zstd" &&
         (Extension(file.stem()) == ".db3" || Extension(file.stem()) == ".mcap");
}

/// A recorder of ROS 2 writes metadata.yaml last, and so not at all if it is killed.
void RefuseUnfinishedBag(const fs::path& folder) {
  const std::vector<fs::path> parts = ListFiles(folder, {".db3", ".mcap", ".bag"});
  if (parts.empty()) return;
  throw InputError(fmt::format(
      "{} holds a ROS bag's files, but no metadata.yaml; name one, such as {}{}", folder.string(),
      parts[0].string(),
      Extension(parts[0]) == ".bag" ? "" : ", or repair the folder with ros2 bag reindex"));
}

bool FindBag(const InputOptions& /*options*/, Dataset& dataset) {
  const fs::path& path = dataset.path;
  const bool is_folder = StartsWith(path / "metadata.yaml", "rosbag2_bagfile_information");
  if (!is_folder && !StartsWith(path, "#ROSBAG") && !StartsWith(path, "\x89MCAP") &&
      Extension(path) != ".db3" && !IsPackedBag(path)) {
    return false;
  }
  FindCommonFiles(is_folder ? path : path.parent_path(), dataset);
  dataset.truth.clear();  // As for a video.
  return true;
}

void AdoptVideos(std::vector<fs::path> chapters, const InputOptions& options, Dataset& dataset) {
  dataset.layout = "video";
  FindCommonFiles(chapters[0].parent_path(), dataset);
  dataset.truth.clear();  // It would be that of any video in the folder.
  const std::string stem = chapters[0].stem();
  if (const fs::path own =
          FirstExisting(chapters[0].parent_path(), {stem + ".SRT", stem + ".srt", stem + ".gpx"});
      !own.empty())
    dataset.gps_log = own;
  dataset.recording = {std::move(chapters), options.fps, options.deinterlace};
}

bool FindVideo(const InputOptions& options, Dataset& dataset) {
  if (fs::is_directory(dataset.path)) return false;
  std::vector<fs::path> chapters{dataset.path};
  std::istringstream names(options.chapters);
  for (std::string name; std::getline(names, name, '|');) {
    chapters.push_back(dataset.path.parent_path() / name);
    if (std::error_code error; fs::is_regular_file(chapters.back(), error)) continue;
    throw InputError(fmt::format("there is no file {}; name each chapter of the video, in order",
                                 chapters.back().string()));
  }
  AdoptVideos(std::move(chapters), options, dataset);
  return true;
}

/// A folder of videos is one recording.
bool FindChapters(const InputOptions& options, Dataset& dataset) {
  FolderContents contents = ListFolder(dataset.path, options.mask);
  if (contents.videos.empty()) return false;
  dataset.warnings = std::move(contents.warnings);
  AdoptVideos(std::move(contents.videos), options, dataset);
  return true;
}

bool FindEuroc(const InputOptions& options, Dataset& dataset) {
  const fs::path path =
      dataset.path.filename() == "data" ? dataset.path.parent_path() : dataset.path;
  const fs::path list = FirstExisting(path, {"mav0/cam0/data.csv", "cam0/data.csv", "data.csv",
                                             "mav0/cam1/data.csv", "cam1/data.csv"});
  const fs::path camera = list.parent_path();
  if (list.empty() || !fs::is_directory(camera / "data")) return false;
  if (path != dataset.path && camera != path) return false;
  ReadImageList(list, camera / "data", options, dataset);
  if (camera.filename().string().starts_with("cam")) dataset.camera_index = LastDigit(camera);
  dataset.calibration =
      FirstExisting(camera, {"../camchain.yaml", "../../camchain.yaml", "../../dso/camchain.yaml"});
  dataset.truth =
      FirstExisting(camera, {"../state_groundtruth_estimate0/data.csv", "../mocap0/data.csv"});
  dataset.imu_log = FirstExisting(camera, {"../imu0/data.csv"});
  dataset.second_camera = OtherOfPair(camera);
  FindCommonFiles(camera, dataset);
  if (dataset.imu_calibration.empty()) {
    dataset.imu_calibration = FirstExisting(
        camera,
        {"sensor.yaml", "../camchain.yaml", "../../camchain.yaml", "../../dso/camchain.yaml"});
  }
  return true;
}

bool FindTum(const InputOptions& options, Dataset& dataset) {
  if (!fs::exists(dataset.path / "rgb.txt")) return false;
  ReadImageList(dataset.path / "rgb.txt", dataset.path, options, dataset);
  FindCommonFiles(dataset.path, dataset);
  return true;
}

bool FindKitti(const InputOptions& options, Dataset& dataset) {
  const fs::path camera = CameraFolder(dataset.path, {"image_0", "image_2", "image_1", "image_3"});
  if (camera.empty()) return false;
  const fs::path root = camera.parent_path();
  dataset.camera_index = LastDigit(camera);
  ListImages(camera, options, dataset);
  dataset.second_camera = OtherOfPair(camera);
  TimeImages(FirstExisting(root, {"times.txt"}), options, dataset);
  dataset.calibration = FirstExisting(root, {"../calib_cam_to_cam.txt"});
  dataset.truth = FirstExisting(root, {"../../poses/" + root.filename().string() + ".txt"});
  FindCommonFiles(root, dataset);
  return true;
}

bool FindKittiRaw(const InputOptions& options, Dataset& dataset) {
  const fs::path camera =
      CameraFolder(dataset.path, {"image_00", "image_02", "image_01", "image_03"});
  if (camera.empty()) return false;
  const fs::path root = camera.parent_path();
  dataset.camera_index = LastDigit(camera);
  ListImages(FirstExisting(camera, {"data", "."}), options, dataset);
  dataset.second_camera = OtherOfPair(camera);
  TimeImages(FirstExisting(camera, {"../times.txt", "timestamps.txt"}), options, dataset);
  dataset.calibration = FirstExisting(root, {"../calib_cam_to_cam.txt"});
  FindCommonFiles(root, dataset);
  if (dataset.truth.empty()) dataset.truth = FirstExisting(root, {"oxts"});
  return true;
}

bool FindTartanAir(const InputOptions& options, Dataset& dataset) {
  const fs::path camera = CameraFolder(
      dataset.path, {"image_left", "image_right", "image_lcam_front", "image_rcam_front"});
  if (camera.empty()) return false;
  const fs::path root = camera.parent_path();
  // Other rigs name their folders alike, so only the poses show that it is TartanAir.
  dataset.truth = FirstExisting(root, {"pose" + camera.filename().string().substr(5) + ".txt"});
  if (dataset.truth.empty()) return false;
  ListImages(camera, options, dataset);
  TimeImages(FirstExisting(root, {"times.txt"}), options, dataset);
  dataset.published_lenses = {{"TartanAir's manual", {640, 480, 320, 320, 320, 240}},
                              {"TartanAir's manual", {640, 640, 320, 320, 320, 320}}};
  dataset.second_camera = OtherOfPair(camera);
  dataset.published_baseline_m = 0.25;
  FindCommonFiles(root, dataset);
  return true;
}

bool FindImages(const InputOptions& options, Dataset& dataset) {
  const fs::path inner =
      FirstExisting(dataset.path, {"images", "rgb", "frames", "image_left", "left"});
  const bool is_inner =
      inner.empty() && (dataset.path.filename() == "images" || dataset.path.filename() == "rgb");
  const fs::path root = is_inner ? dataset.path.parent_path() : dataset.path;
  if (inner.empty() && FindChapters(options, dataset)) return true;
  ListImages(inner.empty() ? dataset.path : inner, options, dataset);
  if (dataset.images.size() < 2) RefuseUnfinishedBag(dataset.path);
  dataset.second_camera = OtherOfPair(inner.empty() ? dataset.path : inner);
  TimeImages(FirstExisting(root, {"times.txt"}), options, dataset);
  FindCommonFiles(root, dataset);
  return true;
}

struct Layout {
  const char* name;
  bool (*find)(const InputOptions&, Dataset&);
};

/// The first that recognises a path reads it.
constexpr std::array<Layout, 10> kLayouts{{
    {"stream", FindStream},
    {"camera", FindCamera},
    {"ROS bag", FindBag},
    {"video", FindVideo},
    {"EuRoC", FindEuroc},
    {"TUM", FindTum},
    {"KITTI", FindKitti},
    {"KITTI raw", FindKittiRaw},
    {"TartanAir", FindTartanAir},
    {"images", FindImages},
}};

}  // namespace

std::vector<std::string> DatasetLayouts() { return NamesOf(kLayouts); }

Dataset RecogniseLayout(const fs::path& path, const InputOptions& options) {
  Dataset dataset;
  for (const Layout& layout : kLayouts) {
    dataset = {layout.name, path};
    if (layout.find(options, dataset)) break;
  }
  return dataset;
}

}  // namespace flowslam
