#include "trajectories/camera_mount.h"

#include <fmt/format.h>

#include "calibrations/lens_keys.h"
#include "trajectories/pose_fields.h"

namespace flowslam {
namespace {

using Path = std::filesystem::path;

/// A folder and the three above it, which is as deep as a dataset's parts lie.
std::vector<Path> FoldersAround(const Path& path) {
  if (path.empty()) return {};
  Path folder = std::filesystem::absolute(path).lexically_normal();
  if (!folder.has_filename() || !std::filesystem::is_directory(folder)) {
    folder = folder.parent_path();
  }
  std::vector<Path> folders;
  for (int level = 0; level < 4; ++level, folder = folder.parent_path()) folders.push_back(folder);
  return folders;
}

/// EuRoC's T_BS of a sensor, or the inverse of Kalibr's T_cam_imu of a camera.
std::optional<Eigen::Isometry3d> ReadBodyFromSensor(const Path& file, const std::string& camera) {
  if (!std::filesystem::is_regular_file(file) ||
      (file.extension() != ".yaml" && file.extension() != ".yml"))
    return {};
  const YamlNode document = ReadYaml(file);
  const YamlNode* section = document.Find(camera);
  for (const auto& [key, is_inverse] :
       {std::pair("T_BS", false), {"T_imu_cam", false}, {"T_cam_imu", true}}) {
    if (const YamlNode* matrix = (section != nullptr ? *section : document).Find(key)) {
      const Eigen::Isometry3d pose = PoseFromMatrix(NumbersOf(*matrix, 16), matrix->where);
      return is_inverse ? pose.inverse() : pose;
    }
  }
  return {};
}

std::optional<CameraMount> FindEurocMount(const Path& truth, const RunCamera& camera) {
  const std::string name = fmt::format("cam{}", camera.index);
  const Path sensor = std::filesystem::absolute(truth).lexically_normal().parent_path();
  std::vector<Path> files;
  for (const std::vector<Path>& folders :
       {std::vector{sensor.parent_path(), sensor}, FoldersAround(camera.input)}) {
    for (const Path& folder : folders) {
      files.insert(files.end(),
                   {folder / name / "sensor.yaml", folder / "mav0" / name / "sensor.yaml",
                    folder / "camchain.yaml", folder / "dso/camchain.yaml"});
    }
  }
  files.insert(files.end(),
               {sensor.parent_path().parent_path() / "dso/camchain.yaml", camera.calibration});
  for (const Path& file : files) {
    const std::optional<Eigen::Isometry3d> body_from_camera = ReadBodyFromSensor(file, name);
    if (!body_from_camera) continue;
    // Each sensor of such a dataset has a folder beside the cameras', and a place of its own.
    const bool of_sensor =
        truth.filename() == "data.csv" && std::filesystem::exists(sensor.parent_path() / name);
    const Eigen::Isometry3d body_from_sensor =
        (of_sensor ? ReadBodyFromSensor(sensor / "sensor.yaml", "") : std::nullopt)
            .value_or(Eigen::Isometry3d::Identity());
    return CameraMount{body_from_sensor.inverse() * *body_from_camera, file, of_sensor};
  }
  return {};
}

/// One of the calibration files of KITTI's raw recordings, which have a key and its numbers a row.
class KittiKeys {
 public:
  explicit KittiKeys(const Path& file)
      : file_(file), rows_(SplitRows(ReadText(file, kMaxYamlBytes), file)) {}

  template <int kColumns>
  Eigen::Matrix<double, 3, kColumns> Matrix(const std::string& key) const {
    for (const TextRow& row : rows_) {
      if (row.fields[0] != key + ':' || row.fields.size() != 1 + 3 * kColumns) continue;
      return Eigen::Matrix<double, kColumns, 3>(row.Numbers(1).data()).transpose();
    }
    throw InputError(fmt::format("{} has no {} of {} values; restore the dataset's file", file_,
                                 key, 3 * kColumns));
  }

  Eigen::Isometry3d Pose(const std::string& suffix = "") const {
    return CheckedPose(Matrix<3>("R" + suffix), Matrix<1>("T" + suffix), file_);
  }

 private:
  std::string file_;
  std::vector<TextRow> rows_;
};

/// A rectified camera sees a point X of the first camera at P_rect * R_rect_00 * X.
Eigen::Isometry3d KittiCameraFromFirst(const Path& file, int index, bool rectified) {
  const KittiKeys keys(file);
  if (!rectified) return keys.Pose(fmt::format("_0{}", index));
  const Eigen::Matrix<double, 3, 4> projection = keys.Matrix<4>(fmt::format("P_rect_0{}", index));
  return CheckedPose(keys.Matrix<3>("R_rect_00"),
                     projection.leftCols<3>().inverse() * projection.col(3), file);
}

CameraMount FindOxtsMount(const Path& truth, const RunCamera& camera) {
  std::vector<Path> folders = FoldersAround(truth);
  const bool rectified = std::none_of(folders.begin(), folders.end(), [](const Path& folder) {
    return folder.string().ends_with("_extract");
  });
  if (!camera.calibration.empty()) folders.push_back(camera.calibration.parent_path());
  for (const Path& folder : folders) {
    const std::array files{folder / "calib_cam_to_cam.txt", folder / "calib_velo_to_cam.txt",
                           folder / "calib_imu_to_velo.txt"};
    if (!std::all_of(files.begin(), files.end(), [](const Path& file) { return exists(file); })) {
      continue;
    }
    const Eigen::Isometry3d camera_from_imu =
        KittiCameraFromFirst(files[0], camera.index, rectified) * KittiKeys(files[1]).Pose() *
        KittiKeys(files[2]).Pose();
    return {camera_from_imu.inverse(), folder / "calib_*.txt", true};
  }
  const Eigen::Matrix3d camera_from_imu =
      CameraFromForwardRightDown() * Eigen::Vector3d(1, -1, -1).asDiagonal();
  return {MakePose(camera_from_imu.transpose(), Eigen::Vector3d::Zero()),
          "the axes alone, since KITTI's three calib_*.txt were not found", true};
}

}  // namespace

std::optional<CameraMount> FindCameraMount(const TrajectoryReading& truth,
                                           const RunCamera& camera) {
  if (truth.format == "OXTS") return FindOxtsMount(truth.file, camera);
  return FindEurocMount(truth.file, camera);
}

}  // namespace flowslam
